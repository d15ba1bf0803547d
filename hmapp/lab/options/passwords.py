"""Keeping passwords out of files and messages.

Hydra stores every override and option in each job's folder, but not the environment.
"""

import itertools
import os
import re
from pathlib import Path
from typing import Any

import yaml

from hmapp.formats.text import write_atomically

_NOT_A_REFERENCE = r"(?!\$\{[^{}]*\}(?:[@&'\"]|$))"
_PASSWORDS = (
    # It may hold any character, so it runs to the last @ before another address begins.
    re.compile(rf"(://[^/:@\s]*:){_NOT_A_REFERENCE}((?:(?!\w://).)*)(?=@)"),
    re.compile(
        rf"((?:password|passwd|pwd|token)['\"]?\\?=['\"]?+){_NOT_A_REFERENCE}([^&'\"\s]+)",
        re.IGNORECASE,
    ),
)
_HIDDEN = "***"


def hide_password(text: str) -> str:
    for pattern in _PASSWORDS:
        text = pattern.sub(rf"\g<1>{_HIDDEN}", text)
    return text


def move_to_environment(text: str) -> str:
    """Put each password of the text in an environment variable, and refer to that in its place."""

    def refer(found: re.Match[str]) -> str:
        names = (f"HMAPP_PASSWORD_{number}" for number in itertools.count(1))
        name = next(name for name in names if os.environ.setdefault(name, found[2]) == found[2])
        return f"{found[1]}${{oc.env:{name},unset}}"

    for pattern in _PASSWORDS:
        text = pattern.sub(refer, text)
    return text


def hide_in_records(folder: Path) -> None:
    """Hide the passwords that reached Hydra's record of a job from a file or the environment."""
    for path in folder.glob("*.yaml"):
        if re.search(r"(?i)://\S*:.*@|passw|pwd|token", text := path.read_text(encoding="utf-8")):
            stored = yaml.compose(text, yaml.SafeLoader)
            if _hide_in(stored):
                write_atomically(path, yaml.serialize(stored, allow_unicode=True))


def _hide_in(node: Any, key: str = "") -> bool:
    """Hide the passwords in a YAML node and under it. Return whether there were any."""
    if isinstance(node, yaml.ScalarNode):
        hidden = hide_password(f"{key}={node.value}").removeprefix(f"{key}=")
        if hidden == node.value:
            return False
        node.tag, node.value = "tag:yaml.org,2002:str", hidden
        return True
    if isinstance(node, yaml.MappingNode):
        return sum(_hide_in(child, name.value) for name, child in node.value) > 0
    return sum(_hide_in(child) for child in node.value) > 0
