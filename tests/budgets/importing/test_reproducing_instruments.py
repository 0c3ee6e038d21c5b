"""The preview finds the fit that each real instrument used, and gets its concentrations."""

import pytest

from budgets.assembly import load
from budgets.importing.plan import propose
from tests.benchmarks.coverage.real_runs import planned
from tests.budgets.importing import CALIBRATION, empty_run
from tests.importers.real import REFITTED, facts_of, read_real


@pytest.mark.parametrize("name", REFITTED)
def test_the_suggested_fit_is_the_instruments(name, analyst):
    export, check = read_real(name), facts_of(name)["calibration_check"]
    unit = "µg/L" if "masshunter" in name else "mg/L"
    symbols = [CALIBRATION | {"unit": unit}]
    run = empty_run(analyst, check["per_analyte"], symbols=symbols, unit=unit)
    plan = propose(export, load(run), {})
    assert len(plan.comparisons) == check["analytes_checked"]
    # Our weights come from the replicates, the recorded ones from their rounded deviations.
    closeness = 1e-3 if "1/(Intensity SD)" in check["model"] else 1e-6
    for comparison in plan.comparisons:
        column = comparison.match.column
        expected = check["per_analyte"][column]
        readings = {i: plan.rows[i].source.readings[column] for i in comparison.ours}
        compared = [
            i
            for i, reading in readings.items()
            if plan.rows[i].kind not in ("standard", "calibration_blank")
            # The recorded deviations of the MassHunter file are of figures from 1 ppb up.
            and abs(reading.concentration or 0) >= (1 if "masshunter" in name else 1e-30)
        ]
        assert compared
        assert comparison.suggestion
        for i in compared:
            by_facts = (readings[i].signal - expected["intercept"]) / expected["slope"]
            assert comparison.ours[i] == pytest.approx(by_facts, rel=closeness, abs=1e-9)
            allowed = 1.01 * check["worst_relative_deviation"] + 1e-11
            assert comparison.ours[i] == pytest.approx(readings[i].concentration, rel=allowed)


@pytest.mark.parametrize("name", [one for one in REFITTED if "avio" in one or "five" in one])
def test_the_suggested_fit_is_the_instruments_under_labuncs_formulas_too(name):
    chosen = planned(name, planned(name, {}).plan.suggested_cells())
    differences = [one.difference for one in chosen.plan.comparisons if one.ours]
    assert differences
    assert max(differences) < 1e-4
