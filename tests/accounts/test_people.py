import pytest
from django.test import Client

from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, User
from labunc.accounts.roles import sign
from labunc.accounts.services import people
from labunc.errors import Forbidden, Invalid
from tests import PASSWORD

NEW = "a pipette of 5 mL"


def add(user, username="second", role="qa"):
    return people.create_person(
        user=user, username=username, full_name="", role=role, password=PASSWORD
    )


def test_only_a_qa_manager_manages_people(analyst, auditor):
    for user in (analyst, auditor):
        with pytest.raises(Forbidden):
            add(user)
        with pytest.raises(Forbidden):
            people.update_person(user=user, person=user, full_name="", role="qa", is_active=True)
        with pytest.raises(Forbidden):
            people.reset_password(user=user, person=analyst, password=NEW)


@pytest.mark.parametrize(
    ("name", "role", "place"), [("QA", "qa", "username"), ("b", "boss", "role")]
)
def test_a_taken_name_or_unknown_role_is_refused(qa, name, role, place):
    with pytest.raises(Invalid) as refusal:
        add(qa, name, role)
    assert refusal.value.place == place


@pytest.mark.parametrize(("role", "active"), [("analyst", True), ("qa", False)])
def test_the_last_qa_manager_stays(qa, role, active):
    change = {"user": qa, "person": qa, "full_name": "", "role": role, "is_active": active}
    with pytest.raises(Invalid, match="only QA manager"):
        people.update_person(**change)
    add(qa)
    assert people.update_person(**change).role == role


def test_someone_who_leaves_is_logged_out_at_once(client, qa, analyst):
    client.force_login(analyst)
    people.update_person(
        user=qa, person=analyst, full_name="", role="analyst", is_active=False, reason="Left"
    )
    assert client.get("/accounts/profile/").status_code == 302
    event = audit.events_of(analyst).first()
    assert (event.user, event.after, event.reason) == (qa, '{"is_active":false}', "Left")


def test_a_password_that_somebody_else_chose_cannot_sign(client, qa):
    person = add(qa)
    with pytest.raises(Forbidden, match="Somebody else"):
        sign(person, PASSWORD)
    client.force_login(person)
    assert client.get("/accounts/people/").url == "/accounts/profile/"
    client.post("/accounts/profile/", {"current": PASSWORD, "password": NEW, "again": NEW})
    assert client.get("/accounts/people/").status_code == 200
    person.refresh_from_db()
    sign(person, NEW)


def test_a_new_password_ends_other_logins_and_stays_out_of_the_trail(client, analyst):
    other = Client()
    for each in (client, other):
        each.force_login(analyst)
    client.post("/accounts/profile/", {"current": PASSWORD, "password": NEW, "again": NEW})
    assert other.get("/accounts/profile/").status_code == 302
    analyst.refresh_from_db()
    assert analyst.password not in str(list(AuditEvent.objects.values()))


@pytest.mark.parametrize(
    ("first", "second"), [("Łukasz", "łukasz"), ("İpek", "ipek"), ("ΟΔΟΣ", "οδοσ")]
)
def test_a_user_name_is_taken_in_any_case_of_any_alphabet(qa, make_user, first, second):
    person = make_user(first)
    with pytest.raises(Invalid, match="already has"):
        people.create_person(user=qa, username=second, full_name="", role="qa", password=PASSWORD)
    assert User.objects.get_by_natural_key(second) == person


def test_two_names_that_sqlite_once_told_apart_both_go_on_working(qa, make_user):
    for person in [make_user("Łukasz"), make_user("łukasz")]:
        assert User.objects.get_by_natural_key(person.username) == person
        people.update_person(user=qa, person=person, full_name="A", role="qa", is_active=True)
