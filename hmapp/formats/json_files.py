"""JSON objects, with errors that name the file and the key."""

import contextlib
import copy
import json
import math
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from hmapp.errors import InputError, LimitError
from hmapp.formats.text import decode_text, read_text
from hmapp.problem.limits import check_fits

_MOST_MEGABYTES, _COPIES = 2048, 5
_KINDS = {
    str: "a text",
    list: "a list",
    int: "a whole number",
    float: "a number",
    dict: "an object",
}


class JsonObject:
    def __init__(self, path: Path, text: str | None = None) -> None:
        """Without `text`, the file may be a zip archive with one JSON file in it."""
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
        if (value := self.entries.get(key, default)) is None:
            raise InputError(f"{self.path} has no {key}")
        if kind is int and type(value) is float and value.is_integer():
            return int(value)
        if type(value) is not kind and (type(value), kind) != (int, float):
            raise InputError(f"{self.path}: {key} must be {_KINDS[kind]}, not {value!r:.40}")
        return value

    def part(self, key: str) -> "JsonObject":
        """The object under that key."""
        (part := copy.copy(self)).entries = self.get(key, dict)
        return part

    def parts(self, key: str) -> list["JsonObject"]:
        """The objects that are listed under that key, if any."""
        parts = []
        for entries in self.get(key, list) if self.has(key) else ():
            if not isinstance(entries, dict):
                raise InputError(f"{self.path}: {key} must list objects, not {entries!r:.40}")
            (part := copy.copy(self)).entries = entries
            parts.append(part)
        return parts

    def has(self, key: str) -> bool:
        return self.entries.get(key) is not None

    def name(self, key: str) -> str:
        """A text, or a number that stands for one."""
        is_number = type(self.entries.get(key)) in (int, float)
        return str(self.get(key, int if is_number else str))

    def number(self, key: str, default: float | None = None) -> float:
        """Also one that is written as a text, as some programs do."""
        if not self.has(key) and default is not None:
            return default
        value = self.entries.get(key)
        with contextlib.suppress(ValueError, OverflowError):
            number = float(value.replace(",", ".") if type(value) is str else self.get(key, float))
            if math.isfinite(number):
                return number
        raise InputError(f"{self.path}: {key} must be a finite number, not {value!r:.40}")

    def texts(self, key: str) -> list[str]:
        if not all(isinstance(item, str) for item in self.get(key, list)):
            raise InputError(f"{self.path}: {key} must have a text for each agent")
        return self.entries[key]


def are_whole(row: object, length: int) -> bool:
    """Whether it lists that many whole numbers of 32 bits."""
    if not (isinstance(row, list) and len(row) == length):
        return False
    return all(type(n) in (int, float) and abs(n) < 1 << 31 and n == int(n) for n in row)


def find_keys(path: Path, *keys: str) -> set[str]:
    """Those that a file named as JSON has. It is not parsed: that is for its reader to do."""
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
            inside = [
                file
                for file in archive.infolist()
                if file.filename.lower().endswith(".json") and "__MACOSX" not in file.filename
            ]
            if len(inside) != 1:
                raise InputError(f"{path} holds {len(inside)} JSON files, and should hold one")
            if inside[0].file_size > _MOST_MEGABYTES << 20:
                raise LimitError(f"{path} unpacks past the limit of {_MOST_MEGABYTES:,} MB")
            check_fits(_COPIES * inside[0].file_size, f"reading {path}")
            return decode_text(archive.read(inside[0]))
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"cannot unpack {path}: {error}") from None
