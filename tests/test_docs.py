"""The manual's commands and code, run as a reader would: each page in order, in an empty folder."""

import re
import shlex
from pathlib import Path

import attrs
import pytest

from support import ROOT, cli
from windpm_plugins.optimizers.anneal import Anneal

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The tutorial installs a package, so it has a test of its own, in a separate environment.
RUNNABLE = [
    page
    for page in PAGES
    if page.name != "tutorial.md"
    and any(kind in ("sh", "python") for kind, _ in BLOCK.findall(page.read_text("utf-8")))
]


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            assert words[0] == "windpm", f"only windpm's own commands can be run here: {line}"
            outcome = cli(*words[1:])
            expected = re.search(r"# exits (\d+)", line)
            assert outcome.exit_code == (int(expected[1]) if expected else 0), f"{line}\n{outcome.output}"


@pytest.fixture
def short_searches(monkeypatch):
    """The pages ask for the usual effort, and a part of it takes the same steps. test_anneal.py judges the fronts."""
    usual = Anneal.search
    monkeypatch.setattr(Anneal, "search", lambda own, *given: usual(attrs.evolve(own, effort=own.effort / 10), *given))


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_page_runs(page, tmp_path, monkeypatch, short_searches):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        if file := re.match(r"# file: (\S+)\n", block):
            Path(file[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(file[1]).write_text(block[file.end() :], "utf-8")
        elif kind == "sh":
            run_commands(block)
        elif kind == "python":
            exec(compile(block, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
