"""quadsky evaluate"""

from typing import Annotated

from typer import Argument

from quadsky_db.cli import common


def evaluate(
    truth: Annotated[str, Argument(help="A table of source_a, id_a, source_b, id_b and match.")],
    judged: common.Judged = False,
    name: common.Name = None,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Score the links against a truth file."""
    with common.client(dsn) as client:
        scores = client.evaluate(truth, name, judged)
    common.warn(scores["warnings"])
    if as_json:
        common.say_json(scores)
        return
    for label, score in (("precision", scores["precision"]), ("recall", scores["recall"]), ("F1", scores["f1"])):
        common.say(f"{label:<14}{score:.3f}")
    common.say(f"{'blocking kept':<14}{scores['blocking_recall']:.3f} of {scores['true_matches']:,} true matches")
