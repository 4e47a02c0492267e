"""quadsky review and decide"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from quadsky_db.cli import common
from quadsky_db.datatypes.summaries import SideBySide
from quadsky_db.errors import InputError
from quadsky_db.wording import apart

if TYPE_CHECKING:
    from quadsky_db.store.database import Row

QUESTION = "Same place? [y]es, [n]o, [s]kip, [w]hy, [u]ndo, [q]uit: "


def decide(
    source_a: str,
    id_a: str,
    source_b: str,
    id_b: str,
    answer: Annotated[str, Argument(metavar="yes|no|forget")],
    dsn: common.Dsn = None,
) -> None:
    """Say whether two records are one place, for every later run, or take that back."""
    said = {"yes": (True, "are one place"), "no": (False, "are different places"), "forget": (None, "have no decision")}
    if answer.lower() not in said:
        raise InputError(f"The answer must be yes, no or forget, not {answer!r}.")
    is_match, state = said[answer.lower()]
    with common.client(dsn) as client:
        client.decide(source_a, id_a, source_b, id_b, is_match)
    common.say(f"{source_a} {id_a} and {source_b} {id_b} {state}. Apply it with: quadsky link")


def review(
    limit: Annotated[int, Option(metavar="N", min=1, help="Ask about at most this many pairs.")] = 200,
    name: common.Name = None,
    dsn: common.Dsn = None,
) -> None:
    """Answer the doubtful pairs. Each answer is saved at once, and holds in every later run."""
    with common.client(dsn) as client:
        queue = client.review_queue(limit, name)
        keys = [(pair["source_a"], pair["id_a"], pair["source_b"], pair["id_b"]) for pair in queue]
        answered: list[int] = []
        at = 0
        while at < len(queue):
            found = client.side_by_side(*keys[at], name=queue[at]["linkage"])
            if (answer := _ask(queue[at], found, at + 1, len(queue))) == "q":
                break
            if answer in ("y", "n"):
                client.decide(*keys[at], is_match=answer == "y")
                answered.append(at)
            elif answer == "w":
                common.say(found["reasons"])
            elif answer == "u" and answered:
                at = answered.pop()
                client.decide(*keys[at], is_match=None)
            at += answer in ("y", "n", "s")
    if not queue:
        common.say("No doubtful pair is waiting.")
    elif answered:
        option = "" if queue[0]["linkage"] == "default" else f" --name {queue[0]['linkage']!r}"
        common.say(f"\n{len(answered)} answers saved. Apply them with: quadsky link{option}")


def _ask(pair: Row, found: SideBySide, number: int, total: int) -> str:
    state = "linked" if pair["linked"] else "not linked"
    common.say(f"\n{number} of {total}: {apart(pair['distance'])}, probability {pair['probability']:.0%}, now {state}")
    heads = {side: f"{pair[f'source_{side}']} {pair[f'id_{side}']}" for side in "ab"}
    rows = [["", *heads.values()], *([cell or "" for cell in row] for row in found["fields"])]
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [min(max(len(row[n]) for row in rows), most) for n, most in enumerate((20, 45))]
    for field, ours, theirs in rows:
        common.say(f"  {field:<{widths[0]}}  {ours[:90]:<{widths[1]}}  {theirs[:90]}".rstrip())
    for rival in found["rivals"]:
        texts = ", ".join(filter(None, (rival["name"] or "(no name)", rival["address"])))
        common.say(
            f"  {heads[rival['rival_for']]} {'is linked to' if rival['linked'] else 'may also be'} {texts} "
            f"[{rival['source']} {rival['id']}]: {apart(rival['distance'])}, {rival['probability']:.0%}"
        )
    try:
        answer = input(QUESTION).strip().lower()
    except EOFError:
        return "q"
    return answer[:1] if answer in ("yes", "no", "skip", "why", "undo", "quit") else answer
