import json

import pytest

from hmapp.formats.instances import read_map


@pytest.fixture
def read(tmp_path):
    """Save a text, or other content as JSON, and read it as a map."""

    def read(content, name="floor", choice=""):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return read_map(tmp_path / f"{name}{choice}")

    return read
