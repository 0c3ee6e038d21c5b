import pytest

from labunc.accounts import audit
from labunc.accounts.models import Role, User
from tests import PASSWORD

SLOWEST_FIRST = ("tests/browser/test_every_page.py", "tests/test_routes.py", "tests/browser/")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    """Hand out the long files first, so that no core is left alone with one at the end."""
    yield
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: [not item.nodeid.startswith(one) for one in SLOWEST_FIRST])


@pytest.fixture
def make_user(db):
    def make(username, role=Role.ANALYST, **fields):
        user = User(username=username, role=role, **fields)
        user.set_password(PASSWORD)
        return audit.save(user=None, record=user, action="created")

    return make


@pytest.fixture
def analyst(make_user):
    return make_user("analyst", Role.ANALYST)


@pytest.fixture
def qa(make_user):
    return make_user("qa", Role.QA)


@pytest.fixture
def auditor(make_user):
    return make_user("auditor", Role.AUDITOR)


@pytest.fixture
def queue(settings):
    """Jobs wait for a worker, as in the product, instead of running as they are started."""
    settings.RUN_JOBS_AT_ONCE = False
