"""The manual's pages, and the examples on them."""

import re

from tests.commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def named_files(page):
    """The blocks that begin with a file's name, as a comment."""
    every = blocks(page, "python") + blocks(page, "yaml")
    return {match[1]: text for text in every if (match := re.match(r"# (\S+\.\w+)\n", text))}


def stand_in_checkout(folder, page):
    for name in ("examples", "run.py"):
        (folder / name).symlink_to(ROOT / name)
    for name, text in named_files(page).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
