import pytest

from tests.budgets import make_run


@pytest.fixture
def client(client, analyst):
    client.force_login(analyst)
    return client


@pytest.fixture
def run(analyst):
    return make_run(analyst)
