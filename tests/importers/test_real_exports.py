"""Real exports against the counts and spot values recorded with them."""

import pytest

from budgets.importers import Kind
from tests.importers.real import NAMES, facts_of, read_real
from tests.importers.simulated import solution


@pytest.mark.parametrize("name", NAMES)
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
