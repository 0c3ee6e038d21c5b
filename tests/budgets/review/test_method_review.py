import pytest

from budgets.methods.services import create_method, new_version, update_version
from budgets.review.services.method_review import (
    approve_version,
    return_version,
    submit_version,
    version_fingerprint,
    withdraw_version,
)
from labunc.errors import Conflict, Forbidden
from tests import PASSWORD
from tests.budgets import METHOD
from tests.budgets.review import approve_method


@pytest.fixture
def version(analyst):
    return create_method(user=analyst, name="Metals", content=METHOD)


def test_approving_a_version_supersedes_the_earlier(analyst, qa, version):
    approve_method(analyst, qa, version)
    second = new_version(user=analyst, method=version.method, reason="A new flask.")
    assert version.method.version_in_force == version
    approve_method(analyst, qa, second)
    assert [one.state for one in version.method.versions.all()] == ["superseded", "approved"]


def test_an_edit_between_opening_and_signing_stops_the_approval(analyst, qa, version):
    opened = version_fingerprint(submit_version(user=analyst, version=version))
    update_version(user=analyst, version=version, content=METHOD | {"unit": "mg/g"})
    submit_version(user=analyst, version=version)
    with pytest.raises(Conflict, match="since you opened it"):
        approve_version(user=qa, version=version, fingerprint=opened, password=PASSWORD)


def test_whoever_edited_it_does_not_approve_it(analyst, qa, version):
    update_version(user=qa, version=version, content=METHOD | {"unit": "mg/g"})
    with pytest.raises(Forbidden, match="another QA manager"):
        approve_method(analyst, qa, version)


def test_return_and_take_back(analyst, qa, version):
    submit_version(user=analyst, version=version)
    assert return_version(user=qa, version=version, reason="No recovery.").state == "returned"
    assert version.comments.get().text == "No recovery."
    with pytest.raises(Conflict, match="returned"):
        withdraw_version(user=analyst, version=version)
    submit_version(user=analyst, version=version)
    assert withdraw_version(user=analyst, version=version).state == "draft"
