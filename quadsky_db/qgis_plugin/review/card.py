"""A question as the panel shows it. Every value is escaped."""

from html import escape

from .questions import Candidate, Question, apart

COLOURS = "#0072b2", "#b36b00"
DIFFERS = "background-color:#fff3bf; color:black"


def card(question: Question) -> str:
    heads = [f"<span style='color:{COLOURS[n]}'>{escape(str(each))}</span>" for n, each in enumerate(question.records)]
    parts = ["<table width='100%' cellpadding='3'><tr><td width='20%'></td>"]
    parts += [f"<th width='{80 // len(heads)}%' align='left'>{head}</th>" for head in heads]
    for field, values, differs in question.fields:
        if not any(values):
            continue
        parts.append(f"</tr><tr><td style='color:gray'>{escape(field)}</td>")
        parts += [f"<td style='{DIFFERS if differs else ''}'>{escape(value or '')}</td>" for value in values]
    parts.append("</tr></table>")
    if len(heads) == 2 and (name := question.displaced(None)):
        parts.append(f"<p>“Same” may take the match away from <b>{escape(name)}</b>.</p>")

    parts.append("<h4>Other candidates</h4>" if len(heads) == 2 else "<h4>Candidates</h4>")
    for key, candidate in enumerate(question.candidates, 1):
        link = f"<a href='{key}'>Choose ({key})</a>: " if question.may_choose(candidate) else ""
        parts.append(f"<p>{link}{heads[candidate.side]} {_described(candidate)}</p>")
    if not question.candidates:
        parts.append("<div>There are none.</div>")

    parts.append("<h4>Reasons</h4>")
    for line in question.reasons:
        parts.append(f"<div style='margin-left:{24 if line.startswith(' ') else 0}px'>{escape(line.strip())}</div>")
    return "".join(parts)


def _described(candidate: Candidate) -> str:
    how = "is linked to" if candidate.is_linked else "may be"
    texts = ", ".join(filter(None, (candidate.record.name or "(no name)", candidate.details)))
    taken = "" if candidate.holder is None else f" It is now the match of “{escape(candidate.holder)}”."
    chance = f"{candidate.probability:.0%}" if candidate.probability >= 0.01 else "under 1%"
    return (
        f"{how} <b>{escape(texts)}</b> in {escape(candidate.record.source)}: "
        f"{apart(candidate.distance)}, {chance}.{taken}"
    )
