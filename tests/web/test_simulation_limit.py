import json
from contextlib import ExitStack

from labunc.web import simulation_limit

DOCUMENT = json.dumps({"equation": "y = x", "inputs": [{"name": "x", "readings": [1, 2, 3, 4]}]})


def test_only_simulations_are_turned_away_while_others_run(client, auditor, monkeypatch):
    def evaluate(query):
        return client.post(f"/api/v1/evaluate/{query}", DOCUMENT, "application/json")

    client.force_login(auditor)
    monkeypatch.setattr(simulation_limit, "SECONDS_TO_WAIT", 0)
    with ExitStack() as others:
        for _ in range(simulation_limit.AT_ONCE):
            others.enter_context(simulation_limit.turn_to_simulate())
        refused = evaluate("?trials=100")
        assert refused.status_code == 503
        assert "Try again" in refused.json()["message"]
        assert evaluate("").status_code == 200
    assert evaluate("?trials=100").status_code == 200
