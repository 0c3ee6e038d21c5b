import pytest
from django.urls import reverse

from labunc.web.addresses import addresses_of


@pytest.mark.parametrize("run", [1, 987654321])
def test_an_address_is_the_one_that_django_gives(run):
    route = "budgets:run_determination"
    assert addresses_of(route, run)(1234) == reverse(route, args=[run, 1234])
