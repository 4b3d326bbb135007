import pytest

from symderiv.readers.targets import read_target


@pytest.fixture(scope="session")
def paper():
    return read_target("exposure_error")
