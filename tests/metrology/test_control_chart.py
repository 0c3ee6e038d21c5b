import pytest

from labunc.errors import Invalid
from labunc.metrology.control_chart import ControlLimits, broken_rules, control_limits


def test_limits():
    limits = control_limits([9, 10, 11])
    assert (limits.centre, limits.warning, limits.action) == (10, (8, 12), (7, 13))


@pytest.mark.parametrize("baseline", [[], [10], [10, 10, 10]])
def test_limits_need_scatter(baseline):
    with pytest.raises(Invalid):
        control_limits(baseline)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("scores", "broken"),
    [
        ([3.1], ("action",)),
        ([3], ()),
        ([2.1, 0, 2.1], ("warning",)),
        ([2.1, 0, 0, 2.1], ()),
        ([-2.1, 2.1], ()),
        ([2.1, 2.1, 0], ()),
        ([-1.5, -1, -0.5, 0, 0.5, 1, 1.5], ("trend",)),
        ([-1.5, -1, -0.5, 0, 0, 1, 1.5], ()),
        ([-1, -0.5, 0, 0.5, 1, 1.5], ()),
        ([1] * 5 + [-1] + [1] * 5, ("shift",)),
        ([1] * 5 + [-1, -1] + [1] * 5, ()),
        ([1] * 10 + [-1], ()),
        ([0] * 12, ()),
    ],
)
def test_rules_on_the_latest_result(scores, broken, side):
    results = [0.3 + side * 0.1 * z for z in scores]
    assert list(broken_rules(results, ControlLimits(0.3, 0.1), [()])) == [broken]
