import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data and real events that lies beside the checkout."""
    if not (SHARED / "events").is_dir():
        pytest.skip("the reference data are not beside the checkout, in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def user_folders(tmp_path_factory):
    """Keep caches, logs and preferences out of the user's own folders."""
    os.environ["MOMTENS_HOME"] = str(tmp_path_factory.mktemp("home"))
