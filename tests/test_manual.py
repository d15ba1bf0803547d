import re
from dataclasses import asdict

import pytest
import yaml

import hmapp
from hmapp.choices import with_defaults
from hmapp.lab.commands import COMMANDS
from hmapp.lab.options.schema import Schema
from tests.commands import ROOT
from tests.manual import DOCS, PAGES, blocks, stand_in_checkout

REFERENCE = DOCS / "reference"


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def words_in_code(*pages):
    spans = (span for page in pages for span in re.findall(r"`[^`\n]+`", page.read_text()))
    return set(re.findall(r"\w+", " ".join(spans)))


def keys(tree):
    for key, value in tree.items() if isinstance(tree, dict) else ():
        if key not in ("defaults", "hydra", "_target_"):
            yield from (key, *keys(value))


@each([ROOT / "README.md", REFERENCE / "library.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    stand_in_checkout(tmp_path, page)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["result"].solved


def test_the_yaml_example_loads(tmp_path):
    (example,) = blocks(REFERENCE / "formats.md", "yaml")
    (tmp_path / "alcove.yaml").write_text(example)
    instance = hmapp.load(tmp_path / "alcove.yaml")
    assert (instance.names, instance.blocked.sum()) == (("left", "right"), 5)


@each(PAGES)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    links = [f"({page.relative_to(ROOT)})" for page in others]
    assert [link for link in links if link not in readme.read_text()] == []


def test_every_figure_is_shown():
    text = "".join(page.read_text() for page in PAGES)
    assert [path.name for path in (DOCS / "figures").iterdir() if path.name not in text] == []


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == hmapp.__version__


def test_every_option_choice_and_command_is_documented():
    files = [path for path in (ROOT / "conf").rglob("*.yaml") if "hydra" not in path.parts[-3:]]
    options = {
        key for path in files for key in keys(with_defaults(yaml.safe_load(path.read_text())))
    }
    options |= {*keys(asdict(Schema()))}
    choices = {path.stem for path in files} - {"config"}
    internal = {"advice", "in_turn"}
    assert (options | choices | {*COMMANDS}) - internal - words_in_code(*PAGES) == set()


def test_every_public_name_is_documented():
    instance = hmapp.Instance(blocked=[[0, 0]], starts=[(0, 0)], goals=[(1, 0)])
    holders = (hmapp, instance, hmapp.solve(instance, "lacam"), hmapp.RouteRequest, hmapp.Context)
    holders += (hmapp.LifelongPlanner, hmapp.Situation, hmapp.Floor, hmapp.SolveContext)
    holders += (hmapp.Fleet,)
    public = {name for holder in holders for name in dir(holder) if not name.startswith("_")}
    assert public - words_in_code(REFERENCE / "library.md", REFERENCE / "fleet.md") == set()
