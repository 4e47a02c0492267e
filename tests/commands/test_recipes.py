"""The docs show real commands with their real output, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest
from helpers import ROOT, quadsky

from quadsky_db import __version__

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


BLOCKS = [block for page in sorted(PAGES) for block in blocks(page, "console")]


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block.split("\n")[0][10:70])
def test_a_recipe_prints_what_the_docs_show(client, tmp_path, block):
    shutil.copytree(ROOT / "quadsky_db/sample", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    (tmp_path / "decisions.csv").write_text(blocks(ROOT / "docs/tutorial.md", "csv")[0], "utf-8")
    for step in block.split("$ quadsky ")[1:]:
        command, *shown = step.splitlines()
        printed = quadsky(*shlex.split(command, comments=True)).stdout.splitlines()
        assert [line for line in shown if line not in printed] == []


def test_there_is_a_recipe_for_each_job():
    assert {"join", "dedupe", "merge", "diff", "link"} <= set(re.findall(r"\$ quadsky (\w+)", "".join(BLOCKS)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
