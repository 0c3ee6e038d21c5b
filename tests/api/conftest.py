import pytest

from tests.api.client import Api


@pytest.fixture
def api(analyst):
    return Api(analyst)


@pytest.fixture
def qa_api(qa):
    return Api(qa)
