from datetime import date

import pytest

from instruments import services
from instruments.models import Certificate
from instruments.register import Register
from instruments.signals import register_changed
from labunc.accounts import audit
from labunc.errors import Conflict, Forbidden, Invalid
from tests.instruments import DAY, FLASK, register_item

WIDER = FLASK | {"tolerance_mL": 0.1}


@pytest.fixture
def used(analyst):
    certificate = register_item(analyst)
    services.mark_used([certificate.pk], user=analyst)
    return certificate


def test_an_auditor_changes_nothing(auditor, used):
    for service, arguments in [
        (services.create_item, {"kind": "balance", "code": "B", "name": "B"}),
        (services.update_item, {"item": used.item, "name": "Other"}),
        (services.retire_item, {"item": used.item, "reason": "Why"}),
        (services.reinstate_item, {"item": used.item, "reason": "Why"}),
        (services.add_certificate, {"item": used.item, "issuer": "I", "valid_from": DAY}),
        (services.update_certificate, {"certificate": used, "issuer": "I"}),
        (services.correct_certificate, {"certificate": used, "reason": "Why", "issuer": "I"}),
        (services.withdraw_certificate, {"certificate": used, "reason": "Why"}),
    ]:
        with pytest.raises(Forbidden):
            service(user=auditor, **arguments)


def test_a_code_is_unique_in_any_case(analyst):
    register_item(analyst, code="Ä-1")
    with pytest.raises(Invalid, match="already the code") as refusal:
        register_item(analyst, code=" ä-1")
    assert refusal.value.place == "code"


def test_a_code_is_fixed_once_the_item_is_used(analyst, used):
    with pytest.raises(Invalid, match="its code stays"):
        services.update_item(user=analyst, item=used.item, code="F-2")
    unused = register_item(analyst, code="F-3").item
    assert services.update_item(user=analyst, item=unused, code="F-4").code == "F-4"


def test_a_used_certificate_is_superseded_and_not_edited(analyst, used):
    with pytest.raises(Conflict):
        services.update_certificate(user=analyst, certificate=used, figures=WIDER)
    new = services.correct_certificate(user=analyst, certificate=used, reason="Typo", figures=WIDER)
    old = Certificate.objects.get(pk=used.pk)
    assert (old.state, old.figures["tolerance_mL"], old.correction) == ("superseded", 0.06, new)
    assert Register(DAY).certified("F-1", "glassware").figures.tolerance_mL == 0.1
    assert audit.events_of(old).first().reason == "Typo"
    with pytest.raises(Conflict, match="superseded"):
        services.withdraw_certificate(user=analyst, certificate=used, reason="Too late")


@pytest.mark.parametrize(
    ("changes", "said"), [({"reason": " ", "figures": WIDER}, "why"), ({"reason": "x"}, "Nothing")]
)
def test_a_correction_needs_a_reason_and_a_change(analyst, used, changes, said):
    with pytest.raises(Invalid, match=said):
        services.correct_certificate(user=analyst, certificate=used, **changes)


@pytest.mark.parametrize(
    ("dates", "place"),
    [
        ({"valid_from": date(2025, 1, 1)}, "valid_from"),
        ({"valid_from": DAY, "valid_until": date(2025, 5, 1)}, "valid_until"),
    ],
)
def test_dates_that_leave_doubt_are_refused(analyst, used, dates, place):
    with pytest.raises(Invalid) as refusal:
        services.add_certificate(user=analyst, item=used.item, issuer="I", figures=FLASK, **dates)
    assert refusal.value.place == place


def test_a_change_is_undone_if_what_depends_on_it_fails(analyst, used):
    def refuse(items, user, **_):
        raise Conflict(f"{items[0]} by {user}")

    register_changed.connect(refuse)
    try:
        with pytest.raises(Conflict, match="F-1 by analyst"):
            services.withdraw_certificate(user=analyst, certificate=used, reason="Forged")
    finally:
        register_changed.disconnect(refuse)
    assert Certificate.objects.get().state == "current"
