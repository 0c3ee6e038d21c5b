"""What is past a limit is refused at once, and what is just inside one does not take long."""

import json
import os
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

from labunc.metrology.document import MAX_COMPONENTS, MAX_INPUTS, MAX_READINGS
from labunc.metrology.equation import MAX_LENGTH, MAX_LINES, MAX_NESTING
from labunc.metrology.monte_carlo.trials import MAX_TRIALS
from labunc.metrology.reading import MAX_BYTES
from labunc.web.simulation_limit import AT_ONCE
from tests.drills.visitor import Unexpected, expect

REFUSED_WITHIN = 1
ANSWERED_WITHIN = 40
SHOWN_WITHIN = 10
API, JSON = "/api/v1/evaluate/", "application/json"
NAMES = [f"x{n}" for n in range(MAX_INPUTS)]
ONE = [{"standard": 0.01}]


def document(equation=None, names=NAMES, components=ONE, **more):
    inputs = [{"name": name, "value": 1, "components": components} for name in names]
    equation = "y = " + (equation or "+".join(names))
    return json.dumps({"equation": equation, "inputs": inputs} | more).encode()


def past_the_limits():
    deep = MAX_NESTING + 1
    lines = "".join(f"x0\na{n} = " for n in range(MAX_LINES)) + "x0"
    yield "a long equation", document("x0+" * (MAX_LENGTH // 3) + "x0", ["x0"])
    yield "too many lines", document(lines, ["x0"])
    yield "deep brackets", document("(" * deep + "x0" + ")" * deep, ["x0"])
    yield "9,000 brackets", document("(" * 9_000 + "x0" + ")" * 9_000, ["x0"])
    yield "a tower of powers", document("x0^" * 5_000 + "x0", ["x0"])
    yield "one input too many", document(names=[*NAMES, "z"])
    yield "50,000 inputs", document("x0", [f"x{n}" for n in range(50_000)])
    yield "200,000 components", document(names=NAMES[:50], components=ONE * 4_000)
    yield "too many readings", document("x0", inputs=[_readings("x0", MAX_READINGS + 1)])
    yield "deeply nested JSON", b"[" * 100_000
    yield "a document of 40 MB", document(title="x" * 8 * MAX_BYTES)


def just_inside():
    each = MAX_COMPONENTS // MAX_INPUTS
    slow = [{"distribution": "t", "standard": 0.01, "dof": 2.5}] * each
    shared = [
        {"distribution": "arcsine", "half_width": 0.01, "shared": f"s{n}"} for n in range(each)
    ]
    pairs = [{"a": a, "b": b, "r": 0.1} for a, b in pairwise(NAMES)]
    curved = "+".join(f"{NAMES[n % 500]}^sin({NAMES[(n + 1) % 500]})" for n in range(1_300))
    yield "500 inputs", document()
    yield "5,000 t components", document("*".join(NAMES), components=slow)
    yield "5,000 shared components", document(components=shared)
    yield "1,000 correlated components", document(components=slow[:2], correlations=pairs)
    yield "1,300 powers and sines", document(curved)
    many = [_readings(name, MAX_READINGS) for name in NAMES[:15]]
    yield "1,500,000 readings", document(names=NAMES[:15], inputs=many)


def _readings(name, count):
    return {"name": name, "readings": [n % 7 for n in range(count)]}


def limits(site):
    server, analyst = site.serve(), site.visitor("analyst1")
    analyst.open("/calculator/")
    yield from _refusals(server, analyst, f"/runs/{site.empty_runs()[0]}/import/")
    yield from _largest(server, analyst)
    yield from _many_at_once(analyst)


def _refusals(server, analyst, upload):
    requests = {
        "too many trials": (_evaluate, analyst, document(names=["x0"]), MAX_TRIALS + 1),
        "the most trials on 500 inputs": (_evaluate, analyst, document(), MAX_TRIALS),
        "an API body of 60 MB": (_evaluate, analyst, bytes(60_000_000)),
        "an upload of 60 MB": (analyst.upload, upload, bytes(60_000_000)),
        "an upload of 50.1 MB": (analyst.upload, upload, bytes(50_100_000)),
    }
    standards = json.dumps({"x": [1] * 500_000, "y": [1] * 500_000}).encode()
    requests["500,000 standards"] = (analyst.ask, API + "calibration/", standards, JSON)
    for name, body in past_the_limits():
        requests[name] = (_evaluate, analyst, body)
        requests[f"{name}, in the calculator"] = (analyst.upload, "/calculator/", body)
    slow = []
    for name, request in requests.items():
        answer, cost = _costed(server, *request)
        assert answer.status in (200, 400, 413), Unexpected(answer)
        assert re.search("limit|at most|more than|less than|deep|from 100 to", answer.alert), name
        yield f"{name}: refused in {answer.seconds:.2f} s, of which processor {cost:.2f} s"
        slow += [name] * (cost > REFUSED_WITHIN)
    assert not slow, f"refused slowly: {slow}"


def _largest(server, analyst):
    for name, body in just_inside():
        page, page_cost = _costed(server, analyst.upload, "/calculator/", body)
        assert 'class="statement' in expect(200, page).text, page.alert
        trials = MAX_TRIALS
        answer, cost = _costed(server, _evaluate, analyst, body, trials)
        if answer.status != 200:
            trials = _most_trials(answer)
            answer, cost = _costed(server, _evaluate, analyst, body, trials)
        assert json.loads(expect(200, answer).text)["monte_carlo"]["trials"] == trials
        yield f"{name}: processor {page_cost:.1f} s (page), {cost:.1f} s ({trials:,} trials)"
        assert page_cost < SHOWN_WITHIN, f"{name} took too long to show"
        assert cost < ANSWERED_WITHIN, f"{name} took too long to simulate"


def _many_at_once(analyst):
    trials = _most_trials(_evaluate(analyst, document(), MAX_TRIALS))
    with ThreadPoolExecutor(10) as threads:
        asked = [threads.submit(_evaluate, analyst, document(), trials) for _ in range(10)]
        time.sleep(2)
        home = analyst.open("/")
        assert not all(one.done() for one in asked), "Home had to wait for every simulation"
    statuses = Counter(one.result().status for one in asked)
    assert statuses == {200: AT_ONCE, 503: 10 - AT_ONCE}, statuses
    yield f"of ten such runs at once, {AT_ONCE} ran; Home took {home.seconds:.1f} s meanwhile"


def _evaluate(visitor, body, trials=None):
    return visitor.ask(f"{API}?trials={trials}" if trials else API, body, JSON)


def _costed(server, ask, *arguments):
    """The answer, and the server's processor time for it, which others' work does not stretch."""

    def used():
        figures = Path(f"/proc/{server.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(figures[11]) + int(figures[12])) / os.sysconf("SC_CLK_TCK")

    before = used()
    return ask(*arguments), used() - before


def _most_trials(refusal):
    return int(re.search(r"from 100 to ([\d,]+)", expect(400, refusal).text)[1].replace(",", ""))
