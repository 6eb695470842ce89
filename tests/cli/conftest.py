import pytest

from support import writers


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a stress table a.csv."""
    monkeypatch.chdir(tmp_path)
    writers.put(tmp_path, "a.csv", writers.table(writers.STRESS))
    return tmp_path
