from django.urls import reverse

from budgets.models import Claim, Method, State
from tests import PASSWORD
from tests.budgets.claims import measure, proficiency, scattered, sign, stated_method
from tests.budgets.exports import text_of
from tests.routes import load_demo_from_id_one


def page_of(version, name="uncertainty"):
    return reverse(f"budgets:{name}", args=[version.method_id])


def test_a_refused_signature_keeps_what_was_typed(client, analyst, qa, version):
    client.force_login(qa)
    form = client.get(page_of(version)).context["form"]
    typed = {name: form[name].value() for name in ("fingerprint", "review_by")}
    typed |= {"targets.Al": "12,5", "reason": "Yearly review", "password": PASSWORD}
    measure(analyst, version, 1)
    page = client.post(page_of(version), typed)
    for words in ("have changed since", "12,5", "Yearly review"):
        assert words in page.text
    typed["fingerprint"] = page.context["form"]["fingerprint"].value()
    signed = client.post(page_of(version), typed, follow=True)
    assert signed.context["statement"].analytes[0].target_percent == 12.5
    assert client.get(page_of(version)).context["form"]["targets.Al"].value() == "12.5"


def test_a_claim_is_held_against_later_evidence_and_withdrawn(client, analyst, qa, version):
    claim = sign(qa, version)
    proficiency(analyst, version, scattered(10))
    client.force_login(qa)
    assert "Not enough evidence" in client.get(claim.get_absolute_url()).text
    assert "U is too small" in client.get(f"{claim.get_absolute_url()}today/").text
    client.post(claim.get_absolute_url(), {"reason": "Too small", "password": PASSWORD})
    assert Claim.objects.get().state == State.WITHDRAWN


def test_a_method_without_results_says_what_to_do(client, analyst):
    version = stated_method(analyst)
    proficiency(analyst, version, [108])
    client.force_login(analyst)
    page = client.get(page_of(version)).text
    assert "No results to state" in page
    assert "No result of this analyte gives a U." in page
    assert client.get(page_of(version, "uncertainty_pdf")).status_code == 409


def test_a_day_that_cannot_be_read_is_named(client, auditor, version):
    client.force_login(auditor)
    assert client.get(page_of(version), {"since": "soon"}).context["scope"].errors.keys() == {
        "since"
    }
    assert client.get(page_of(version, "uncertainty_xlsx"), {"since": "soon"}).status_code == 400


def test_the_demo_states_every_method_and_scores_its_proficiency_tests(client, db, settings):
    load_demo_from_id_one(settings, "demo")
    client.force_login(Method.objects.first().latest_version.approved_by)
    statements = {
        method.name: client.get(page_of(method.latest_version)).context["statement"]
        for method in Method.objects.all()
    }
    assert all(statement.analytes for statement in statements.values())
    paper = next(one for name, one in statements.items() if "paper" in name)
    relative = [band.U_percent for one in paper.analytes for band in one.bands]
    assert 7.6 < min(relative) < max(relative) < 13.7  # the study prints 7.7 % to 13.6 %

    water = Method.objects.get(name__contains="river water")
    tests = [one for one in statements[water.name].evidence.scores if one.kind == "proficiency"]
    assert len({one.analyte for one in tests if one.zeta is not None}) == 10
    pdf = client.get(page_of(water.latest_version, "uncertainty_pdf")).content
    for words in ("DRAFT", "SIMULATED DATA", "Proficiency tests", "LOD"):
        assert words in text_of(pdf)
