"""Ways to see all of a database."""

import subprocess

from helpers import sql

from quadsky_db.store import models


def tool(cluster, name, *arguments):
    return subprocess.run(
        [cluster.binaries.folder / name, *arguments], check=True, capture_output=True, text=True
    ).stdout


def definition(cluster, url):
    return [
        line
        for line in tool(cluster, "pg_dump", "--schema-only", "-n", "quadsky", url).splitlines()
        if "restrict " not in line
    ]


def everything(url):
    tables = [table.fullname for table in models.Base.metadata.tables.values()]
    return {name: sorted(sql(url, f"SELECT t::text FROM {name} AS t")) for name in tables}
