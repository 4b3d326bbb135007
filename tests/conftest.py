from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the outside material in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests away from the user's cache of verdicts and compiled kernels."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMDERIV_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
