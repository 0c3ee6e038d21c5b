import pytest

from tests.budgets.claims import measure, stated_method
from tests.budgets.review import approve_method


@pytest.fixture
def version(analyst, qa):
    """An approved method with one run, of 100 mg/L."""
    version = approve_method(analyst, qa, stated_method(analyst))
    measure(analyst, version)
    return version
