"""The README and the recipes show real commands with their real output."""

import re
import shlex
import shutil

import pytest
from helpers import ROOT, quadsky

BLOCKS = [
    block
    for page in ("README.md", "docs/recipes.md")
    for block in re.findall(r"```console\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
]


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.split("\n")[0][10:70])
def test_a_recipe_prints_what_the_docs_show(client, tmp_path, block):
    shutil.copytree(ROOT / "quadsky_db/sample", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for step in block.split("$ quadsky ")[1:]:
        command, *shown = step.splitlines()
        printed = quadsky(*shlex.split(command, comments=True)).stdout.splitlines()
        assert [line for line in shown if line not in printed] == []


def test_there_is_a_recipe_for_each_job():
    assert {"join", "dedupe", "merge", "diff", "link"} <= set(re.findall(r"\$ quadsky (\w+)", "".join(BLOCKS)))
