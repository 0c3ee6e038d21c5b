"""Intervals near a bound (QUAM F). The figures come from a direct search for the shortest one."""

import pytest

from labunc.metrology import evaluate


@pytest.mark.parametrize(
    ("value", "dof", "interval"),
    [
        (-3, None, (0, 0.817172483393699)),
        (1, None, (0, 2.7271848288214375)),
        (2, None, (0.19842708208607363, 3.8015729179139264)),
        (50, None, (48.04003601545995, 51.95996398454005)),
        (2.5, 5, (0.2670443203776296, 4.73295567962237)),
        (99.5, 5, (97.1803710795222, 100)),
        (101, 5, (97.54608451008262, 100)),
        (-1e9, None, (0, 0)),
    ],
)
def test_the_interval_respects_the_bounds_and_the_value_stays(value, dof, interval):
    given = {"name": "x", "value": value, "components": [{"standard": 1, "dof": dof}]}
    document = {"equation": "y = x", "inputs": [given], "coverage": {"probability": 0.95}}
    found = evaluate(document | {"bounds": {"lower": 0, "upper": 100}})
    assert (found.value, found.u, found.interval) == (value, 1, pytest.approx(interval))
