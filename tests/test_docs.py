"""The docs' code runs, their scenarios are valid, and their links lead somewhere."""

import re
from pathlib import Path

import pytest

from sunworth.scenarios import yamlfile
from sunworth.scenarios.source import Source
from sunworth.scenarios.sweep import Sweep
from tools import scenario_reference

ROOT = Path(__file__).parents[1]
PAGES = {
    str(p.relative_to(ROOT)): p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(page, language):
    text = PAGES[page].read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def anchors(path):
    titles = re.findall(r"^#+ (.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


# The pages call PyPSA as its users do, which warns of its own coming changes.
@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
@pytest.mark.filterwarnings("ignore::sunworth.SunworthWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(compile(code, page, "exec"), namespace)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "yaml")])
def test_yaml_is_valid(page):
    for text in blocks(page, "yaml"):
        keys = yamlfile.parse(text, page)
        assert isinstance(keys, dict)
        if "study" in keys:
            grid = Sweep.of(Source.of(keys))
            assert {grid.case(position).study for position in grid.positions()} == {keys["study"]}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", PAGES[page].read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_scenario_reference_is_current():
    written = scenario_reference.PAGE.read_text(encoding="utf-8")
    assert written == scenario_reference.page(), "run: python -m tools.scenario_reference"
