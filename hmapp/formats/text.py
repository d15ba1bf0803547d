"""Text files, read as people save them and written whole or not at all."""

import codecs
import contextlib
import io
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hmapp.errors import InputError, LimitError, OutputError
from hmapp.problem.limits import check_fits

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")  # zip and xlsx, gzip, xls
_COPIES = 4  # of a file that are in memory while it is split into lines
_CHUNK = 1 << 24

PARTIAL_FILES = ".*.partial"  # what a kill in the middle of a write leaves behind


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """All that matters in these formats is ASCII, so a wrong code page can only garble names."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


_LEGACY = "hmapp.legacy"
codecs.register_error(_LEGACY, _as_legacy)


def read_text(path: Path, most_megabytes: int = 128) -> str:
    """The file's text, with every kind of line end as a newline."""
    raw = _read_bytes(path, most_megabytes)
    _check_is_unpacked(raw, path)
    return decode_text(raw)


def _check_is_unpacked(start: bytes, name: Path | str) -> None:
    if start.startswith(_PACKED):
        raise InputError(f"{name} is an archive or a workbook: unpack it, or save it as text")


def decode_text(raw: bytes) -> str:
    return re.sub(r"\r++\n?", _as_newlines, _tidied(raw.decode(*_codec(raw))))


def stream_lines(file: Any, name: str) -> Iterator[str]:
    """For a binary file that may be too large to hold. Its lines keep their ends."""
    _check_is_unpacked(start := file.peek(4), name)
    with io.TextIOWrapper(file, *_codec(start)) as text:
        yield from map(_tidied, text)


def _codec(start: bytes) -> tuple[str, str]:
    """The encoding, and the handler of its errors."""
    encoding = _encoding(start)
    return encoding, _LEGACY if encoding == "utf-8-sig" else "replace"


def _tidied(text: str) -> str:
    return text.rstrip("\x1a").replace("\ufeff", "").replace("\xa0", " ")


def _as_newlines(line_end: re.Match[str]) -> str:
    return "\n" if line_end[0].endswith("\n") else "\n" * len(line_end[0])


def split_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    lines = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def _read_bytes(path: Path, most_megabytes: int) -> bytes:
    def check(size: int) -> None:
        if size > most_megabytes << 20:
            raise LimitError(f"{path} is past the limit of {most_megabytes:,} MB for such a file")
        check_fits(_COPIES * size, f"reading {path}")

    try:
        check(path.stat().st_size)
        with path.open("rb") as file:
            chunks = []
            while chunk := file.read(_CHUNK):  # a pipe does not tell its size
                chunks.append(chunk)
                check(sum(map(len, chunks)))
            return b"".join(chunks)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _encoding(raw: bytes) -> str:
    for marks, encoding in _MARKS:
        if raw.startswith(marks):
            return encoding
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def write_atomically(path: Path, content: bytes | Iterable[str]) -> None:
    """After a crash or a power cut, the file is as it was before, or complete."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            for part in [content] if isinstance(content, str | bytes) else content:
                file.write(part.encode(errors="replace") if isinstance(part, str) else part)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def user_path(name: object) -> Path:
    """A shell leaves ~ as it is inside quotes, and after most names with =."""
    return Path(os.path.expanduser(str(name)))


def as_csv_text(text: str) -> str:
    """A spreadsheet would run a text that looks like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
