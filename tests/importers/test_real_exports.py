"""Real exports against the counts and spot values recorded with them."""

import pytest

from budgets.importers import Kind
from tests.importers.real import MORE, NAMES, facts_of, read_real
from tests.importers.simulated import solution


@pytest.mark.parametrize("name", NAMES + MORE)
def test_counts(name):
    export, facts = read_real(name), facts_of(name)
    kinds = [s.kind for s in export.solutions]
    assert len(kinds) == facts["solution_rows"]
    assert (kinds.count(Kind.STANDARD), kinds.count(Kind.BLANK)) == (
        facts["standards"],
        facts["blanks"],
    )
    assert [a.name for a in export.analytes if not a.is_internal_standard] == facts["analytes"]
    assert [a.name for a in export.analytes if a.is_internal_standard] == facts.get("istd", [])
    assert sum(s.rejected for s in export.solutions) == (facts.get("rejected_rows") or 0)


@pytest.mark.parametrize("name", NAMES)
def test_spot_values(name):
    for spot in facts_of(name)["spot_values"]:
        found = solution(read_real(name), spot["solution"], spot.get("occurrence", 1))
        reading = found.readings[spot["analyte"]]
        assert reading.signal == spot["signal"]
        assert reading.concentration == spot["reported_concentration"]
        assert reading.measured == spot.get("Meas. Conc. [ ppb ]", reading.concentration)
        if rsd := spot.get("rsd", spot.get("CPS RSD")):
            assert reading.rsd_percent == rsd


@pytest.mark.parametrize("name", MORE)
def test_more_spot_values(name):
    export = read_real(name)
    own = {analyte.name: analyte.internal_standard for analyte in export.analytes}
    for spot in facts_of(name)["spot_values"]:
        readings = solution(export, spot["solution"], spot["occurrence"]).readings
        reading = readings[spot["analyte"]]
        figures = [spot["signal"], spot["reported_concentration"]]
        assert [reading.signal, reading.concentration] == [
            None if isinstance(figure, str) else figure for figure in figures
        ]
        assert list(reading.signal_replicates) == spot.get("replicates", [])
        assert reading.flag == spot.get("flag", reading.flag)
        if "istd_signal" in spot:
            assert readings[own[reading.analyte]].signal == spot["istd_signal"]
            assert reading.nominal == spot.get("nominal")


def test_chromeleon_takes_nominals_from_the_analysts_sheet():
    export = read_real("thermo-chromeleon/anions-summary.xlsx")
    assert solution(export, "Std 5").readings["Sulfate"].nominal == 2.503
