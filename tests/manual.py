"""The manual's pages, and the examples on them."""

import re

from tests.commands import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def named_files(page):
    """The blocks that begin with a file's name, as a comment. Only Hydra's header goes before."""
    every = blocks(page, "python") + blocks(page, "yaml")
    name = re.compile(r"(?:# @.*\n)?# (\S+\.\w+)\n")
    return {match[1]: text for text in every if (match := name.match(text))}


def stand_in_checkout(folder, page):
    for name in ("examples", "run.py"):
        (folder / name).symlink_to(ROOT / name)
    save_named_files(folder, page)


def save_named_files(folder, page):
    for name, text in named_files(page).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
