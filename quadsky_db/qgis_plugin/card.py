"""A pair as the panel shows it. Every value is escaped."""

from html import escape
from typing import Any

COLOURS = {"a": "#0072b2", "b": "#b36b00"}


def apart(distance: "float | None") -> str:
    return "distance unknown" if distance is None else f"{distance:.0f} m apart"


def card(key: "tuple[str, ...]", found: "dict[str, Any]") -> str:
    heads = {"a": " ".join(key[:2]), "b": " ".join(key[2:])}
    shown = {side: f"<span style='color:{COLOURS[side]}'>{escape(head)}</span>" for side, head in heads.items()}
    parts = ["<table width='100%' cellpadding='3'><tr><td width='20%'></td>"]
    parts += [f"<th width='40%' align='left'>{head}</th>" for head in shown.values()]
    for field, *values in found["fields"]:
        parts.append(f"</tr><tr><td style='color:gray'>{escape(field)}</td>")
        parts += [f"<td>{escape(value or '')}</td>" for value in values]
    parts.append("</tr></table><h4>Other candidates</h4>")
    for rival in found["rivals"]:
        how = "is linked to" if rival["linked"] else "may also be"
        texts = ", ".join(filter(None, (rival["name"] or "(no name)", rival["address"])))
        parts.append(
            f"<div>{shown[rival['rival_for']]} {how} <b>{escape(texts)}</b> in {escape(rival['source'])}: "
            f"{apart(rival['distance'])}, {rival['probability']:.0%}</div>"
        )
    parts.append("<div>Neither has one.</div>" * (not found["rivals"]) + "<h4>Reasons</h4>")
    for line in found["reasons"].splitlines():
        if not line.startswith(tuple(f"{head}: " for head in heads.values())):  # the table has those
            parts.append(f"<div style='margin-left:{24 * line.startswith(' ' * 9)}px'>{escape(line.strip())}</div>")
    return "".join(parts)
