"""What-if on a total of items, and on a sum of analytes."""

from math import hypot, sqrt

import pytest

from budgets.improve.what_if import WhatIf, advise
from tests.budgets import make_run, result
from tests.budgets.assembly.test_sums_and_totals import net_weight
from tests.instruments import register_item


def test_another_balance_serves_every_item_of_a_total(analyst):
    trying = WhatIf(net_weight(analyst).budgets.results().get())
    assert list(trying.levers) == ["item:B", "u:m_gross", "u:m_tare"]
    assert trying.unknowns == []

    register_item(analyst, "balance", "Fine", {"capacity_g": 200, "repeatability_mg": 1})
    best = advise(WhatIf(trying.budget)).suggestions[0]
    assert best.changes == {"item:B": "Fine"}
    assert (best.after.value, best.after.u) == pytest.approx((75, 0.001 * sqrt(6)))
    assert trying.trial({"u:m_tare": 0}).after.u == pytest.approx(0.01 * sqrt(3))


def test_a_sum_loses_the_uncertainty_of_one_part(analyst):
    run = make_run(analyst, sums=[{"name": "Both", "parts": {"Al": 1, "Cu": 1}}])
    trying = WhatIf(result(run, "A", "Both"))
    al, cu = (result(run, "A", name) for name in ("Al", "Cu"))
    assert trying.before.u > hypot(al.u, cu.u)
    assert trying.trial({"u:x_1": 0}).after.u == pytest.approx(cu.u)
    assert "budget of its largest part" in " ".join(trying.unknowns)
    assert advise(trying, trying.before.U / 2).reached
