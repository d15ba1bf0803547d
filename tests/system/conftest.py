import pytest

from tests.commands import ROOT


@pytest.fixture
def scripted_solvers(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
