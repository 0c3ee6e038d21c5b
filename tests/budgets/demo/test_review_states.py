from budgets.demo import load_demo
from budgets.models import MethodVersion, Sample
from labunc.accounts.verification import verify
from tests import PASSWORD


def test_the_demo_has_work_at_each_step_of_review(client, analyst, qa, settings):
    settings.DEMO_PASSWORD = PASSWORD
    load_demo()
    assert set(MethodVersion.objects.values_list("state", flat=True)) == {"approved"}
    for code, state in (("Paper 1", "approved"), ("Heroin 1", "draft")):
        assert {one.state for one in Sample.objects.get(code=code).budgets.all()} == {state}
    client.force_login(qa)
    [waiting] = client.get("/review/").context["rows"]
    assert "Sign and approve" in client.get(f"/review/runs/{waiting.run.pk}/").text
    assert verify().problems == []
