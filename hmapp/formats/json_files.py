"""JSON objects, with errors that name the file and the key."""

import contextlib
import copy
import json
import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hmapp.errors import InputError, LimitError
from hmapp.formats.text import decode_file, read_text
from hmapp.problem.limits import check_fits

_MOST_MEGABYTES = 2048
_COPIES = 5  # of a file's size are in memory while it is unpacked and parsed
_KINDS = {
    str: "a text",
    list: "a list",
    int: "a whole number",
    float: "a number",
    dict: "an object",
}


class JsonObject:
    """An object of a JSON file. Its methods check each value's type, and raise InputError."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        """Parse `text`, or else the file, which may be a zip archive with one JSON file in it."""
        self.path = path
        try:
            self.entries = json.loads(_read(path) if text is None else text)
        except json.JSONDecodeError as error:
            fault = error.msg.removesuffix(" at").removesuffix(" starting")
            raise InputError(f"{path}, line {error.lineno}: not JSON, {fault}") from None
        except (RecursionError, ValueError):
            self.entries = None
        if not isinstance(self.entries, dict):
            raise InputError(f"{path} holds no JSON object")

    def get(self, key: str, kind: type, default: object = None) -> Any:
        """Return the key's value, which must be of that kind. Without a default it is required."""
        if (value := self.entries.get(key, default)) is None:
            raise InputError(f"{self.path} has no {key}")
        if kind is int and type(value) is float and value.is_integer():
            return int(value)
        if type(value) is not kind and (type(value), kind) != (int, float):
            raise InputError(f"{self.path}: {key} must be {_KINDS[kind]}, not {value!r:.40}")
        return value

    def holding(self, entries: dict[str, Any]) -> "JsonObject":
        """Return an object with these entries, whose errors name the same file."""
        other = copy.copy(self)
        other.entries = entries
        return other

    def part(self, key: str, *, optional: bool = False) -> "JsonObject":
        """Return the object under the key. An optional one that is missing is empty."""
        return self.holding({} if optional and not self.has(key) else self.get(key, dict))

    def _listed(self, key: str) -> list[Any]:
        return self.get(key, list) if self.has(key) else []

    def parts(self, key: str) -> list["JsonObject"]:
        """The objects that are listed under that key, if any."""
        listed = self._listed(key)
        for entries in listed:
            if not isinstance(entries, dict):
                raise InputError(f"{self.path}: {key} must list objects, not {entries!r:.40}")
        return [*map(self.holding, listed)]

    def each(self, key: str) -> list["JsonObject"]:
        """Return an object for each value that is listed under the key, with it under that key."""
        return [self.holding({key: value}) for value in self._listed(key)]

    def check_version(self, known: int, default: int | None = None) -> None:
        if self.get("format_version", int, default) != known:
            raise InputError(f"{self.path} has a format_version that this hmapp does not know")

    def has(self, key: str) -> bool:
        return self.entries.get(key) is not None

    def name(self, key: str) -> str:
        """Return an id as a text, also if the file has it as a number."""
        is_number = type(self.entries.get(key)) in (int, float)
        return str(self.get(key, int if is_number else str))

    def number(self, key: str, default: float | None = None) -> float:
        """Return a finite number, also if it is written as a text, as some programs do."""
        if not self.has(key) and default is not None:
            return default
        value = self.entries.get(key)
        with contextlib.suppress(ValueError, OverflowError):
            number = float(value.replace(",", ".") if type(value) is str else self.get(key, float))
            if math.isfinite(number):
                return number
        raise InputError(f"{self.path}: {key} must be a finite number, not {value!r:.40}")

    def texts(self, key: str) -> list[str]:
        """Return a list that has a text for each agent."""
        if not all(isinstance(item, str) for item in self.get(key, list)):
            raise InputError(f"{self.path}: {key} must have a text for each agent")
        return self.entries[key]


def are_whole(row: object, length: int) -> bool:
    """Whether the row is a list of that many whole numbers, each of 32 bits."""
    if not (isinstance(row, list) and len(row) == length):
        return False
    return all(type(n) in (int, float) and abs(n) < 1 << 31 and n == int(n) for n in row)


def find_keys(path: Path, *keys: str) -> set[str]:
    """Return those of the keys that a .json or .zip file has, at any depth, without parsing it."""
    with contextlib.suppress(InputError):
        if path.suffix.lower() in (".json", ".zip") and path.is_file():
            text = _read(path)
            return {key for key in keys if re.search(rf'"{key}"\s*:', text)}
    return set()


def _read(path: Path) -> str:
    is_zip = path.is_file() and zipfile.is_zipfile(path)
    return _unzip(path) if is_zip else read_text(path, _MOST_MEGABYTES)


def _unzip(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            files = [file for file in archive.infolist() if "__MACOSX" not in file.filename]
            inside = [file for file in files if file.filename.lower().endswith(".json")]
            if len(inside) != 1:
                raise InputError(f"{path} holds {len(inside)} JSON files, and should hold one")
            if inside[0].file_size > _MOST_MEGABYTES << 20:
                raise LimitError(f"{path} unpacks past the limit of {_MOST_MEGABYTES:,} MB")
            check_fits(_COPIES * inside[0].file_size, f"reading {path}")
            return decode_file(archive.read(inside[0]), path)
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"cannot unpack {path}: {error}") from None


def format_list(key: str, items: Iterable[object]) -> Iterator[str]:
    """Yield a further entry of an object, piece by piece: a list with an item on each line."""
    yield f',\n"{key}": ['
    for number, item in enumerate(items):
        yield f"{',' * (number > 0)}\n{json.dumps(item, separators=(',', ':'))}"
    yield "]"
