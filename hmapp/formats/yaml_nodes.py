"""YAML as a tree of nodes that know their lines. No tag is ever turned into an object."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import yaml

from hmapp.errors import InputError
from hmapp.options import check_choice
from hmapp.problem.limits import check_fits

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAG = re.compile(r"tag:yaml.org,2002:(python/(tuple|list|str|unicode|int|long)|[a-z]+)")
_WHOLE = re.compile(r"([+-]?[0-9]{1,9})(\.0*)?")
_BYTES_PER_CHARACTER = 150


@dataclass(frozen=True)
class Node:
    """A mapping, a list or a text. Its methods take `what`, which names it in their errors."""

    path: Path
    _node: Any

    def __post_init__(self) -> None:
        if not _PLAIN_TAG.fullmatch(self._node.tag):
            raise InputError(f"{self.where}: {self._node.tag} is not plain data")

    @classmethod
    def parse(cls, path: Path, text: str) -> Self:
        check_fits(_BYTES_PER_CHARACTER * len(text), f"reading {path}")
        # YAML forbids even a tab at a line's end, which nobody can see.
        text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE) if "\t" in text else text
        try:
            root = yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            tabs = "\t" in "".join(text.split("\n")[line - 1 : line])
            advice = "; indent with spaces, not tabs" * tabs
            raise InputError(f"{path}, line {line}: not YAML, {error.problem}{advice}") from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, text.find(chr(error.character))) + 1
            raise InputError(f"{path}, line {line}: not YAML, {error.reason}") from None
        if root is None:
            raise InputError(f"{path} is empty")
        return cls(path, root)

    @property
    def where(self) -> str:
        return f"{self.path}, line {self._node.start_mark.line + 1}"

    @property
    def is_empty(self) -> bool:
        return not self._node.value or self._node.tag.endswith(":null")

    @property
    def is_text(self) -> bool:
        return isinstance(self._node, yaml.ScalarNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self._node, yaml.SequenceNode)

    def entries(self, what: str) -> dict[str, "Node"]:
        """Return a mapping's values by their keys, as those are written."""
        if not isinstance(self._node, yaml.MappingNode):
            raise InputError(f"{self.where}: {what} must be lines of the form key: value")
        found: dict[str, Node] = {}
        for key, value in self._node.value:
            label = Node(self.path, key)
            name = label.text("a key")
            if name in found:
                raise InputError(f"{label.where}: {name} is given twice in {what}")
            found[name] = Node(self.path, value)
        return found

    def fields(self, what: str, *required: str) -> dict[str, "Node"]:
        """Return a mapping's values by their keys in lower case. The `required` must be there."""
        entries = self.entries(what)
        found = {key.lower(): value for key, value in entries.items()}
        if len(found) < len(entries):
            raise InputError(f"{self.where}: {what} has two keys that differ only in case")
        for key in required:
            if key not in found:
                raise InputError(f"{self.where}: {what} has no {key}")
        return found

    def items(self, what: str) -> list["Node"]:
        if self.is_empty:
            return []
        if not self.is_list:
            raise InputError(f"{self.where}: {what} must be a list")
        return [Node(self.path, item) for item in self._node.value]

    def text(self, what: str) -> str:
        if not self.is_text:
            raise InputError(f"{self.where}: {what} must be plain text")
        return str(self._node.value)

    def whole(self, what: str) -> int:
        if not (whole := _WHOLE.fullmatch(text := self.text(what))):
            raise InputError(f"{self.where}: {what} must be a whole number, not {text!r}")
        return int(whole[1])

    def number(self, what: str) -> float:
        """Read a number, also with a decimal comma, as ROS's map_saver writes in some locales."""
        try:
            return float((text := self.text(what)).replace(",", "."))
        except ValueError:
            raise InputError(f"{self.where}: {what} must be a number, not {text!r}") from None

    def choice(self, what: str, choices: Collection[str]) -> str:
        check_choice(f"{self.where}: {what}", text := self.text(what).lower(), choices)
        return text

    def pair(self, what: str) -> tuple[int, int]:
        if not self.is_list or len(self._node.value) != 2:
            raise InputError(f"{self.where}: {what} must be two numbers, such as [3, 4]")
        first, second = (item.whole(f"each number of {what}") for item in self.items(what))
        return first, second


def items_under(fields: dict[str, Node], key: str) -> list[Node]:
    """Return the items of a list that the fields need not have."""
    return fields[key].items(key) if key in fields else []
