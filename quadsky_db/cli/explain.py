"""quadsky explain"""

from quadsky_db.cli import common


def explain(
    source_a: str, id_a: str, source_b: str, id_b: str, name: common.Name = None, dsn: common.Dsn = None
) -> None:
    """Say why two records are or are not linked."""
    with common.client(dsn) as client:
        common.say(client.explain(source_a, id_a, source_b, id_b, name))
