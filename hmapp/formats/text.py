"""Text files, read as people save them and written whole or not at all."""

import contextlib
import csv
import io
import itertools
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from hmapp.errors import InputError, LimitError, OutputError
from hmapp.problem.limits import check_fits

_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")  # zip and xlsx, gzip, xls
IS_AN_IMAGE = "is an image: give the YAML file that names it, which has its thresholds"
_IMAGE = re.compile(rb"P[1-6]\s|\x89PNG")
_LINE = re.compile(r".*\n|.+")
_COPIES = 4  # of a file that are in memory while it is split into lines
_BYTES_PER_LINE = 200  # besides its text, once it has been split off and numbered
_CHUNK = 1 << 24
_STREAMED_BLOCK = 1 << 26

# The words for a switch in YAML, as the robotics tools of C++ and Python read them.
YES = ("1", "true", "yes", "on")
NO = ("0", "false", "no", "off")
PARTIAL_FILES = ".*.partial"  # what a kill in the middle of a write leaves behind


def read_text(path: Path, most_megabytes: int = 128) -> str:
    """Return the file's text, with every kind of line end as a newline."""
    return decode_file(read_bytes(path, most_megabytes), path)


def read_bytes(path: Path, most_megabytes: int = 128) -> bytes:
    """Return the file's content, unless it is past that size or too large for the free memory."""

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


def stream_lines(file: IO[bytes], name: str) -> Iterator[str]:
    """Yield the lines of a binary file that may be too large to hold. They keep their ends.

    It is decoded in blocks of whole lines. Only the first has the byte order mark, so a file in
    UTF-16 or UTF-32 is refused unless it fits in one block, of 64 MB.
    """
    while block := file.read(_STREAMED_BLOCK) + file.readline():
        for line in _LINE.finditer(decode_file(block, name)):
            yield line[0]


def decode_file(raw: bytes, name: Path | str) -> str:
    """Do as `decode_text` does, but refuse with the file's name and what it seems to be."""
    if raw.startswith(_PACKED):
        raise InputError(f"{name} is an archive or a workbook: unpack it, or save it as text")
    try:
        return decode_text(raw)
    except InputError as error:
        if _IMAGE.match(raw):
            raise InputError(f"{name} {IS_AN_IMAGE}") from None
        raise InputError(f"cannot read {name}: {error}") from None


def decode_text(raw: bytes) -> str:
    """Return the text of these bytes, with every kind of line end as a newline.

    Raises InputError if they are no text in any of the encodings that are read.
    """
    import charset_normalizer  # a run on a generated map starts sooner without

    match = charset_normalizer.from_bytes(
        raw,
        cp_isolation=["utf_8", "utf_16", "utf_32", "cp1252"],
        threshold=1e9,
        # The library prefers the reading that looks most like prose, and so would take a short
        # table in UTF-8 for Windows-1252. With one byte to judge by, it takes the first that fits.
        steps=1,
        chunk_size=1,
        preemptive_behaviour=False,  # editors save XML anew, and leave its declaration as it was
    ).best()
    if match is None or "\0" in (text := str(match)):
        raise InputError(
            "it is not text in UTF-8 or Windows-1252, nor in UTF-16 or UTF-32 with a byte order "
            "mark: save it as UTF-8"
        )
    # DOS ends a file with Ctrl-Z, and joined files have byte order marks in the middle.
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\xa0", " ")
    return re.sub(r"\r++\n?", _as_newlines, text)


def _as_newlines(line_end: re.Match[str]) -> str:
    """Count CR CR LF as one line end: Windows makes it of a file that had CR LF already."""
    return "\n" if line_end[0].endswith("\n") else "\n" * len(line_end[0])


def split_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines that are not blank, trimmed, each after its number."""
    count = text.count("\n")
    check_fits(count * _BYTES_PER_LINE, f"a file of {count:,} lines")
    lines = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def write_atomically(path: Path, content: bytes | Iterable[str]) -> None:
    """Write the file so that, after a crash or a power cut, it is as it was before or complete."""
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
    """Expand a leading ~, which a shell leaves inside quotes and after most names with =."""
    return Path(os.path.expanduser(str(name)))


def split_choice(path: Path) -> tuple[Path, str | None]:
    """Split FILE#NAME into the file and the name, unless a file is really called so."""
    file, mark, name = str(path).rpartition("#")
    chosen = mark and not os.path.exists(path) and os.path.isfile(file)
    return (Path(file), name) if chosen else (path, None)


def as_csv_text(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def format_table(
    header: Sequence[str], rows: Iterable[Iterable[object]], rows_at_once: int = 50_000
) -> Iterator[str]:
    """Yield a CSV file in pieces, so that a long table is never in memory as a whole."""
    rows = itertools.chain([header], rows)
    while piece := [*itertools.islice(rows, rows_at_once)]:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(piece)
        yield text.getvalue()


def abridged(items: Iterable[object], most: int) -> str:
    """List the first few items for a message, with ... for the rest."""
    shown = [*map(str, itertools.islice(items, most + 1))]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
