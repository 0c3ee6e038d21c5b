import pytest

from budgets.methods.services import create_method
from tests.budgets import METHOD


@pytest.fixture
def client(client, analyst):
    client.force_login(analyst)
    return client


@pytest.fixture
def version(analyst):
    return create_method(user=analyst, name="Metals", content=METHOD)
