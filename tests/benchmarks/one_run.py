"""Measures one run in an empty database, and prints the figures as JSON.

`large_run` starts it in this tree and in that of 1.0.0, so it imports only what both have.
"""

import json
import resource
import sys
import time
from dataclasses import replace

import django
import numpy as np
from django.db import connection


def main(samples, defaults):
    django.setup()
    from tests.benchmarks import laboratory as simulated

    laboratory, elements = simulated.Laboratory.founded(), simulated.ELEMENTS
    version = laboratory.method(elements, *[False] * (defaults == "new"))
    laboratory.measure(version, "Before", 2)  # a server has loaded its libraries
    measurement = simulated.Measurement.simulated(simulated.sample_codes("S", samples), elements)
    size = _bytes_on_disk()
    run, export = laboratory.weigh(version, "S", measurement), measurement.export()
    upload, run = _seconds(lambda: laboratory.upload(run, export))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # KiB, but bytes on macOS
    size = _bytes_on_disk() - size
    _check(run, measurement, defaults)
    return {
        "upload": upload,
        "memory": peak * (1 if sys.platform == "darwin" else 1024) / 1e6,
        "disk": size / run.budgets.count(),
        "mass": np.median([_change_a_mass(simulated, laboratory, run, row) for row in range(3)]),
    }


def _change_a_mass(simulated, laboratory, run, index):
    stored = run.determinations.select_related("sample")
    rows = [simulated.DeterminationRow.of(one) for one in stored]
    values = run.budgets.filter(sample__code=rows[index].sample).order_by("pk").values_list("value")
    before, mass = list(values.all()), rows[index].entries["m.mass"]
    rows[index] = replace(rows[index], entries=rows[index].entries | {"m.mass": 2 * mass})
    seconds, _ = _seconds(
        lambda: simulated.save_run(user=laboratory.analyst, run=run, determinations=rows)
    )
    np.testing.assert_allclose(list(values.all()), np.divide(before, 2))
    return seconds


def _check(run, measurement, defaults):
    stored = run.budgets.results().values_list("sample__code", "analyte", "value", "shares")
    found = {(code, name): (w, shares[0]["contribution"]) for code, name, w, shares in stored}
    expected = measurement.by_hand()
    assert found.keys() == expected.keys()
    ours, theirs = np.array([found[key] for key in expected]), np.array(list(expected.values()))
    if defaults == "new":  # other weights move the line by a little of its uncertainty
        assert np.all(abs(ours[:, 0] - theirs[:, 0]) < 3 * theirs[:, 1])
    else:
        np.testing.assert_allclose(ours, theirs, rtol=1e-7)


def _bytes_on_disk():
    """The whole database, with its indexes, the file, the readings and the audit trail."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        else:
            cursor.execute("SELECT pg_database_size(current_database())")
        return cursor.fetchone()[0]


def _seconds(work):
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


if __name__ == "__main__":
    print(json.dumps(main(int(sys.argv[1]), sys.argv[2])))
