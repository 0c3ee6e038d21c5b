"""The organisation's sign-on, against a real provider. tests/browser has the whole way."""

import socket
import time
from datetime import timedelta

import pytest
import requests
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from labunc.accounts.models import LoginEvent, Role, User
from labunc.accounts.services import people, tokens
from labunc.accounts.sessions import ENDS_AT
from labunc.accounts.verification import verify
from labunc.errors import Invalid
from tests import PASSWORD
from tests.budgets import portion
from tests.budgets.review import states, submitted_run
from tests.sign_on import BACK, running_provider


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with running_provider(tmp_path_factory.mktemp("provider"), "http://testserver") as provider:
        yield provider


@pytest.fixture
def provider(running, settings, monkeypatch, qa):
    running.use(settings, monkeypatch)
    running.employ("anna", "staff", "lab", "lab-qa", email="anna@example.org")
    return running


class Visitor(Client):
    """One browser: the test client for labunc, and a real session at the provider."""

    def __init__(self):
        super().__init__()
        self.outside = requests.Session()

    def sign_on(self, name, seconds_ago=0, **sent):
        return self.come_back(self.post("/accounts/sign-on/", sent), name, seconds_ago)

    def come_back(self, leaving, name, seconds_ago=0):
        return self.get(self.at_provider(leaving.context["address"], name, seconds_ago))

    def at_provider(self, address, name, seconds_ago=0):
        self.was_asked = False
        while not address.startswith("http://testserver/"):
            answer = self.outside.get(address, allow_redirects=False)
            if answer.status_code == 200:
                self.was_asked, typed = True, {"name": name, "seconds_ago": seconds_ago}
                answer = self.outside.post(address, typed, allow_redirects=False)
            address = requests.compat.urljoin(address, answer.headers["Location"])
        return address

    def send_kept(self, page):
        proof = {"sign_on_proof": page.context["proof"]} if page.context.get("proof") else {}
        return self.post(page.context["next"], dict(page.context["typed"]) | proof)

    @property
    def is_in(self):
        return self.get("/accounts/profile/").status_code == 200


@pytest.fixture
def anna(provider):
    visitor = Visitor()
    visitor.sign_on("anna", seconds_ago=30)
    return visitor


def account(name="anna"):
    return User.objects.get(username=name)


def test_it_is_off_until_it_is_set_up(client, qa):
    assert "sign-on" not in client.get("/accounts/login/").text
    assert client.post("/accounts/sign-on/").status_code == 409


def test_the_account_follows_the_directory(provider):
    assert Visitor().sign_on("anna", next="/runs/").url == "/runs/"
    first = account()
    assert (first.role, first.email, first.has_usable_password()) == (
        "qa",
        "anna@example.org",
        False,
    )
    provider.employ("anna", "interns", preferred_username="a.nowak", name="Anna Nowak")
    Visitor().sign_on("anna")
    assert (account().pk, account().role, account().full_name) == (
        first.pk,
        "analyst",
        "Anna Nowak",
    )
    assert verify().problems == []


def test_no_account_is_taken_over_by_name_or_address(provider, anna, qa):
    provider.employ("twin", "lab", preferred_username="QA", email="anna@example.org")
    assert Visitor().sign_on("twin").status_code == 302
    assert (account("QA-2").role, account("qa").subject, account().role) == ("analyst", "", "qa")
    User.objects.filter(username="anna").update(issuer="https://former.example.org")
    Visitor().sign_on("anna")
    assert account("anna-2").subject == account().subject


def test_a_stranger_to_the_groups_gets_no_account(provider):
    provider.employ("bert", "canteen")
    assert "None of your groups" in Visitor().sign_on("bert").text
    assert not User.objects.filter(username="bert").exists()
    assert str(LoginEvent.objects.get()) == "bert: Sign-on refused"


@pytest.mark.parametrize("groups", [["staff"], None])
def test_whoever_loses_their_groups_loses_everything(provider, anna, qa, groups):
    key = tokens.create_token(user=account(), name="LIMS")
    second = Visitor()
    second.sign_on("anna")
    provider.employ("anna", groups=groups)
    assert second.sign_on("anna").status_code == 403
    provider.employ("anna", "lab-qa")
    assert "inactive" in Visitor().sign_on("anna").text
    people.update_person(user=qa, person=account(), full_name="", role="qa", is_active=True)
    assert (anna.is_in, tokens.find_token(key)) == (False, None)
    assert Visitor().sign_on("anna").status_code == 302


def test_whoever_never_comes_back_loses_login_and_tokens_in_time(anna):
    key = tokens.create_token(user=account(), name="LIMS")
    assert (anna.is_in, bool(tokens.find_token(key))) == (True, True)
    session = anna.session
    assert session[ENDS_AT] == pytest.approx(time.time() + 12 * 3600, abs=300)
    session[ENDS_AT] = time.time() - 1
    session.save()
    User.objects.update(last_login=timezone.now() - timedelta(days=31))
    assert (anna.is_in, tokens.find_token(key)) == (False, None)


def test_groups_may_be_nested_and_only_in_the_user_info(provider, settings, monkeypatch):
    provider.use(settings, monkeypatch, GROUPS_CLAIM="realm.roles", QA_GROUPS="CN=QA,DC=lab")
    provider.employ("anna", realm={"roles": ["CN=QA,DC=lab"]}, not_in_id_token=["realm"])
    Visitor().sign_on("anna")
    assert account().role == Role.QA


@pytest.mark.parametrize(
    "claims",
    [
        {"in_id_token": {"iss": "https://other.example.org"}},
        {"in_id_token": {"aud": "another-program", "azp": "labunc"}},
        {"in_id_token": {"nonce": "of another trip"}},
        {"in_id_token": {"exp": 1}},
        {"groups": None, "_claim_names": {"groups": "elsewhere"}},
    ],
)
def test_an_answer_that_cannot_be_trusted_changes_nothing(provider, anna, claims):
    provider.employ("anna", "lab", **claims)
    other = Visitor()
    assert (other.sign_on("anna").status_code, other.is_in) == (503, False)
    assert (account().is_active, account().role) == (True, Role.QA)


def test_an_answer_works_once_and_only_in_the_browser_that_asked(provider):
    asker, other = Visitor(), Visitor()
    answer = asker.at_provider(asker.post("/accounts/sign-on/").context["address"], "anna")
    other.get(answer)
    asker.get(answer)
    assert (other.is_in, asker.is_in) == (False, True)
    asker.post("/accounts/logout/")
    asker.get(answer)
    assert not asker.is_in


def test_after_a_logout_the_provider_must_ask_again(anna):
    anna.sign_on("anna")
    assert not anna.was_asked
    anna.post("/accounts/logout/")
    anna.sign_on("anna")
    assert anna.was_asked


def test_a_form_outlives_its_login(provider):
    page = Visitor().sign_on("anna", next="/accounts/laboratory/", unsent="name=Lab+%C2%B5")
    assert page.context["typed"] == [("name", "Lab µ")]


def test_one_local_administrator_gets_in_while_the_provider_is_down(
    provider, anna, qa, client, settings, monkeypatch, caplog
):
    with pytest.raises(Invalid, match="only QA manager"):
        people.update_person(user=account(), person=qa, full_name="", role="qa", is_active=False)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        provider.use(settings, monkeypatch, ISSUER=f"http://127.0.0.1:{silent.getsockname()[1]}")
        page = client.post("/accounts/sign-on/")
    assert (page.status_code, "does not answer" in page.text) == (503, True)
    assert "ConnectionError" in caplog.text
    assert client.post("/accounts/login/", {"username": "qa", "password": PASSWORD}).url == "/"


def test_password_and_role_are_the_providers_while_it_is_in_use(anna, qa, settings):
    with pytest.raises(Invalid, match="groups"):
        people.update_person(
            user=qa, person=account(), full_name="", role="auditor", is_active=True
        )
    with pytest.raises(Invalid, match="sign-on"):
        people.reset_password(user=None, person=account(), password="a pipette of 5 mL")
    settings.SIGN_ON = None
    people.reset_password(user=None, person=account(), password="a pipette of 5 mL")
    assert (account().uses_sign_on, account().check_password("a pipette of 5 mL")) == (False, True)


def test_an_owner_moves_their_account_to_the_sign_on(provider, analyst, qa):
    visitor, address = Visitor(), reverse("accounts:connect")
    visitor.force_login(qa)
    assert "only QA manager" in visitor.post(address, {"password": PASSWORD}).text
    visitor.force_login(analyst)
    assert "not your password" in visitor.post(address, {"password": "a guess"}).text
    visitor.come_back(visitor.post(address, {"password": PASSWORD}), "anna")
    assert visitor.is_in
    Visitor().sign_on("anna")
    assert (User.objects.count(), account("analyst").check_password(PASSWORD)) == (2, False)


@pytest.fixture
def run(analyst, qa):
    return submitted_run(analyst, qa, determinations=[portion(al=1500)])


def press_sign(visitor, run):
    address = reverse("budgets:review_run", args=[run.pk])
    form = visitor.get(address).context["form"]
    reasons = {field.name: "Diluted & read <again>." for _, field in form.findings}
    return visitor.post(address, {"fingerprint": form["fingerprint"].value(), **reasons})


def test_only_ones_own_fresh_authentication_signs_and_no_reason_is_lost(provider, anna, run):
    def refused(page, words):
        assert (page.status_code, words in page.text, states(run)) == (403, True, ["submitted"])
        return anna.send_kept(page)

    # As a provider would that does not ask again:
    address = press_sign(anna, run).context["address"].replace("&prompt=login", "")
    leaving = refused(anna.get(anna.at_provider(address, "anna")), "did not show")
    provider.employ("bert", "lab-qa")
    leaving = refused(anna.come_back(leaving, "bert"), "Somebody else")
    provider.employ("anna", "lab-qa", not_in_id_token=["auth_time"])
    leaving = refused(anna.come_back(leaving, "anna"), "did not show")
    [state] = requests.compat.urlparse(leaving.context["address"]).query.split("state=")[1:]
    cancelled = anna.get(BACK, {"error": "access_denied", "state": state.split("&")[0]})
    leaving = refused(cancelled, "cancelled")

    provider.employ("anna", "lab-qa")
    confirmed = anna.come_back(leaving, "anna")
    assert anna.was_asked
    assert anna.send_kept(confirmed).status_code == 302
    assert {one.approved_by for one in run.budgets.all()} == {account()}
    assert "Diluted & read <again>." in str([one.accepted for one in run.budgets.all()])


def test_a_proof_signs_once(anna, run):
    confirmed = anna.come_back(press_sign(anna, run), "anna")
    stale = {"sign_on_proof": confirmed.context["proof"], "fingerprint": "of an earlier state"}
    assert "since you opened it" in anna.post(confirmed.context["next"], stale).text
    assert "address" in anna.send_kept(confirmed).context
    assert states(run) == ["submitted"]


@pytest.mark.parametrize(("group", "stays"), [("lab", True), ("canteen", False)])
def test_a_signature_finds_that_the_role_is_gone(provider, anna, run, group, stays):
    leaving = press_sign(anna, run)
    provider.employ("anna", group)
    page = anna.come_back(leaving, "anna")
    assert (anna.send_kept(page) if stays else page).status_code == 403
    assert (states(run), anna.is_in) == (["submitted"], stays)


def test_a_token_cannot_sign_for_an_account_of_the_sign_on(anna, run, client):
    headers = {"Authorization": f"Token {tokens.create_token(user=account(), name='LIMS')}"}
    body = {"fingerprint": "x", "password": "anything"}
    answer = client.post(
        f"/api/v1/runs/{run.pk}/approve/", body, "application/json", headers=headers
    )
    assert (answer.status_code, "in a browser" in answer.text) == (400, True)
