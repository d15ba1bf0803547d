import io
import zipfile

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image

from hmapp.errors import InputError, LimitError
from hmapp.formats import text
from hmapp.formats.json_files import JsonObject
from hmapp.formats.text import decode_text, read_bytes, read_text, stream_lines

MARKED = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0\r\x1a\xa0\ufeff"))
TABLE = "from,to\nTür,Café\n"


@given(TEXTS)
@example("from,to\nTür,A→B\n")
@example("€,Café\n")
@example("dock,½\n")
@example('<?xml version="1.0" encoding="windows-1252"?><node id="Süd"/>')
def test_utf_8_is_never_taken_for_a_code_page(written):
    assert decode_text(written.encode()) == written


@pytest.mark.parametrize("encoding", MARKED)
@given(TEXTS)
def test_a_byte_order_mark_tells_the_encoding(encoding, written):
    assert decode_text(f"\ufeff{written}".encode(encoding)) == written


@pytest.mark.parametrize("written", [TABLE, "é", "€ 5", "Straße;ÉTÉ"])
def test_the_code_page_of_windows(written):
    assert decode_text(written.encode("cp1252")) == written


def test_a_file_has_one_encoding():
    assert decode_text("Zoë ".encode() + "# café".encode("cp1252")) == "ZoÃ« # café"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_one_accent_at_the_end_of_a_large_file(encoding):
    written = "1,2\n" * 3_000_000 + TABLE  # past 10 MB, the library goes another way
    is_same = decode_text(written.encode(encoding)) == written  # pytest would list the differences
    assert is_same


@pytest.mark.parametrize(
    "raw",
    [b"a\x81\x8d", TABLE.encode("utf-16-le"), b"\0a\0b", TABLE.encode("utf-16")[:-1]],
    ids=["no encoding", "no mark", "no mark and only ASCII", "cut off"],
)
def test_bytes_that_are_no_text_are_refused(tmp_path, raw):
    (tmp_path / "a.json").write_bytes(raw)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.json", raw)
    with pytest.raises(InputError, match=r"a\.json: it is not text .* save it as UTF-8"):
        read_text(tmp_path / "a.json")
    with pytest.raises(InputError, match=r"a\.zip: it is not text"):
        JsonObject(tmp_path / "a.zip")
    with pytest.raises(InputError, match=r"a\.csv: it is not text"):
        list(stream_lines(io.BytesIO(raw), "a.csv"))


@pytest.mark.parametrize("name", ["floor.png", "floor.pgm"])
def test_an_image_is_called_one(tmp_path, name):
    Image.new("L", (4, 4)).save(tmp_path / name)
    with pytest.raises(InputError, match=f"{name} is an image: give the YAML file"):
        read_text(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("block", range(1, 20))
def test_a_stream_has_the_same_lines_wherever_its_blocks_end(monkeypatch, encoding, block):
    monkeypatch.setattr(text, "_STREAMED_BLOCK", block)
    file = io.BytesIO("a,b\r\n\r\nTür,Café\r\nend".encode(encoding))
    assert list(stream_lines(file, "a.csv")) == ["a,b\n", "\n", "Tür,Café\n", "end"]


def test_bytes_are_read_as_they_are_up_to_a_size(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(content := b"PK\x03\x04\r\n" + bytes(1 << 20))
    assert read_bytes(path) == content
    with pytest.raises(LimitError, match="past the limit of 1 MB"):
        read_bytes(path, most_megabytes=1)
