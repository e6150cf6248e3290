import pytest
from bridges import analysed
from decks import DECKED

from opsbridge.postproc.assess import assess


@pytest.fixture(scope="session")
def decked_results(tmp_path_factory):
    return analysed(DECKED, tmp_path_factory.mktemp("decked"))


@pytest.fixture(scope="session")
def decked(decked_results):
    return assess(decked_results)
