import json
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder that record.py made with one release."""
    return request.param


@pytest.fixture(scope="session")
def offered(release):
    return json.loads((release / "interface.json").read_text())
