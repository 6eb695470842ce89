import pytest

import gpufatigue as gf
from support import writers


@pytest.fixture
def run_text(tmp_path):
    """Runs the text of a case file, beside the stress table a.csv."""
    writers.put(tmp_path, "a.csv", writers.table(writers.STRESS))

    def run(text, encoding="utf-8", **changes):
        return gf.run_case(writers.put(tmp_path, "case.toml", text, encoding), **changes)

    return run
