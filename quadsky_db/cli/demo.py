"""quadsky demo"""

import os
import shutil
import sys

from quadsky_db.cli import common
from quadsky_db.cli.link import show

NEXT = """
Try next:
  {quadsky} explain {pair}
  {quadsky} review --name demo
  {quadsky} report demo.html --name demo
  {quadsky} qgis demo.qgz --name demo
  {quadsky} db psql -c "SELECT name, entities, sources FROM quadsky.places"
  {quadsky} link your.csv other.geojson --out links.csv"""


def demo(dsn: common.Dsn = None) -> None:
    """Link a small sample of invented places from three sources."""
    from quadsky_db.resources import PACKAGE

    with common.client(dsn) as client:
        show(client.link({f"demo_{file.stem}": file for file in sorted((PACKAGE / "sample").glob("*.*"))}, name="demo"))
        links = client.db.run("sample_links", "demo")
    common.say("\nSome of the links:")
    common.say_table(links, ["name_a", "name_b", "metres", "probability"])
    pair = " ".join(links[0][key] for key in ("source_a", "id_a", "source_b", "id_b"))
    program = (
        "quadsky"
        if shutil.which("quadsky")
        else os.path.relpath(os.path.join(os.path.dirname(sys.executable), "quadsky"))
    )
    common.say(NEXT.format(quadsky=program, pair=pair))
