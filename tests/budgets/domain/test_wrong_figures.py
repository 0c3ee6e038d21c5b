"""Figures that 1.0.0 got wrong, on simulated data. The right values are worked by hand."""

import pytest

from budgets.domain.method_templates import templates
from labunc.metrology import difference, document_text, evaluate
from tests.budgets.unsaved import findings_of, plain_method, results_of, row, run_data
from tests.instruments import STOCK, register_item

approx = pytest.approx
LINE = [
    row(f"S{x}", "standard", nominal=x, signals=[1000 * x - 10, 1000 * x, 1000 * x + 10])
    for x in (2, 4, 6, 8, 10)
]
BLANKS = [row(f"B{y}", "blank", signals=[y]) for y in (1500, 1600, 1700)]
CALIBRATION = {"name": "c", "source": "calibration", "unit": "µg/L"}
both_formulas = pytest.mark.parametrize("formulas", ["labunc", "study"])


def method(equation="w = c", symbols=(CALIBRATION,), formulas="labunc", limits=None, **more):
    analytes = [{"name": "Cu", "limits": limits}]
    content = {"equation": equation, "unit": "µg/L", "symbols": list(symbols)}
    return content | {"analytes": analytes, "formulas": formulas} | more


def stated(values, u, unit="µg/L", entries=(), **more):
    """A run of `w = x`, with a list of determinations for each sample."""
    symbols = [{"name": "x", "source": "stated", "unit": unit}, *more.pop("symbols", ())]
    entries = {"x.components": [{"width": u}], **dict(entries)}
    definition = method(more.pop("equation", "w = x"), symbols, unit=unit, entries=entries, **more)
    rows = [
        {**row(name), "readings": {}, "entries": {"x.value": value}}
        for name, determinations in values.items()
        for value in determinations
    ]
    return {name: result for (name, _), result in results_of(run_data(rows, definition)).items()}


def result(rows, definition=None, name="A"):
    return results_of(run_data(rows, definition or method()))[name, "Cu"]


def codes(one):
    return [finding.code for finding in one.findings]


def test_a_one_portion_scatters_by_s_not_by_s_over_root_n():
    found = stated(
        {"A": [20]},
        1e-9,
        equation="w = x * f",
        symbols=[{"name": "f", "source": "repeatability"}],
        entries={"f.results": [19.4, 19.8, 20.0, 20.2, 20.6]},
    )["A"]
    assert (found.u, found.dof) == (approx(0.2**0.5), approx(4))


def test_b_a_sample_whose_readings_scatter_keeps_its_own():
    rows = [*LINE, row("A", signals=[5990, 6000, 6010]), row("B", signals=[7500, 7500, 3000])]
    steady, wild = result(rows), result(rows, name="B")
    assert (steady.u < 0.02, codes(steady)) == (True, [])
    assert (wild.u, codes(wild), wild.held_back) == (approx(1.5, rel=1e-3), ["scatter"], True)


@both_formulas
def test_c1_a_blank_above_the_loq_is_a_finding(formulas):
    data = run_data([*LINE, *BLANKS, row("A", signals=[4000])], method(formulas=formulas))
    found = results_of(data)["A", "Cu"]
    assert (found.loq, codes(found), found.held_back) == (approx(1), ["blank-high"], True)
    assert [one.solutions for one in findings_of(data)] == [("B1500", "B1600", "B1700")]


def test_c2_the_loq_applies_to_the_net_result():
    blank = {"name": "b", "source": "blank", "unit": "µg/L"}
    found = result(
        [*LINE, *BLANKS, row("A", signals=[2000])], method("w = c - b", [CALIBRATION, blank])
    )
    assert (found.value, found.reported) == (approx(0.4), "< 1.0 µg/L")
    # The blanks' s of 0.1, in their mean and in the portion.
    assert found.u == approx(0.1 * (1 + 1 / 3) ** 0.5, rel=0.02)


def test_c3_one_blank_solution_gives_no_loq():
    found = result([*LINE, row("B", "blank", signals=[-1, 0, 1]), row("A", signals=[5990, 6010])])
    assert 0.05 < found.loq < 0.15  # its own readings would give 0.010


def with_standards(stock=1000.0, pipette=None, nominals=None, **entries):
    figures = {
        "values": [{"analyte": "Cu", "value": stock, "unit": "mg/L", "plus_minus": 4, "k": 2}]
    }

    def build(user):
        register_item(user, "reference_material", "RM", STOCK | figures)
        glass = {"type": "pipette", "volume_mL": 1, "tolerance_mL": 1e-6}
        if pipette:
            glass |= {"calibrated_mL": pipette, "expanded_mL": 1e-6, "k": 2, "tolerance_mL": None}
        register_item(user, "glassware", "P", glass)
        register_item(
            user, "glassware", "F", {"type": "flask", "volume_mL": 100, "tolerance_mL": 1e-6}
        )
        symbols = [CALIBRATION, {"name": "f", "source": "standards"}]
        given = {"f.stock": "RM", "f.temperature": 0, **{f"f.{k}": v for k, v in entries.items()}}
        line = LINE
        if nominals:
            line = [
                row(one["name"], "standard", **one["readings"]["Cu"] | {"nominal": x})
                for one, x in zip(LINE, nominals, strict=True)
            ]
        rows = [*line, row("A", signals=[5990, 6000, 6010])]
        return result(rows, method("w = c * f", symbols, entries=given))

    return build


FIRST_STEP = {"steps": [{"name": "First", "pipette": "P", "flask": "F"}], "others_percent": 0.1}


@pytest.mark.parametrize(
    ("change", "value"),
    [
        ({}, 6),
        ({"stock": 980}, 5.88),
        ({"pipette": 0.98}, 5.88),
        ({"stock": 980, "stock_nominal": 980}, 6),
        # The analyst has corrected the nominals already.
        ({"stock": 980, "nominals": [1.96, 3.92, 5.88, 7.84, 9.8]}, 5.88),
        ({"stock": 980, "nominals": [1.9713, 3.9426, 5.9139, 7.8852, 9.8565]}, 5.9139),
    ],
)
def test_d1_certified_values_move_the_nominals_once(analyst, change, value):
    assert with_standards(**FIRST_STEP, **change)(analyst).value == approx(value)


def test_f_each_standard_counts_by_its_leverage(analyst):
    found = evaluate(with_standards(others_percent=0.5)(analyst).document)
    concentration, factor = found.inputs
    (own,) = [one.u for one in concentration.components if one.label == "standards' own errors"]
    assert factor.u == approx(0.002)
    # Equal weights would give 0.25 %, and the best weights for these errors alone 0.24 %.
    assert 0.0023 < own / 6 < 0.0026


@both_formulas
def test_e1_a_mean_is_judged_against_the_loq_by_its_own_value(formulas):
    rows = [*LINE, *(row("A", signals=[y]) for y in (4900, 5600, 6000))]
    found = result(rows, method(formulas=formulas, entries={"c.loq": 5}))
    assert (found.value, found.below_loq) == (approx(5.5), False)


@both_formulas
def test_e2_a_top_down_result_below_zero_is_below_the_loq(formulas):
    content = templates()["top_down"].content | {"formulas": formulas, "analytes": [{"name": "Cu"}]}
    content["entries"] |= {"f.stated_percent": 3.25, "f.reference": "Simulated"}
    assert result([row("A", concentrations=[-0.002])], content).reported == "< LOQ"


def test_a_top_down_result_keeps_its_noise_at_low_levels():
    content = templates()["top_down"].content | {"analytes": [{"name": "Cu"}]}
    content["entries"] |= {"f.stated_percent": 3, "f.reference": "Simulated", "c_0.loq": 0.04}
    assert result([row("A", concentrations=[0.1])], content).u == approx(0.005)  # 0.004 and 0.003


@both_formulas
@pytest.mark.parametrize(("signal", "accepted"), [(2500, None), (4000, None), (8000, False)])
def test_e3_no_conformity_is_decided_against_a_limit_below_the_loq(formulas, signal, accepted):
    definition = method(formulas=formulas, limits={"upper": 3}, entries={"c.loq": 5})
    found = result([*LINE, row("A", signals=[signal])], definition)
    assert (found.conformity and found.conformity.accepted) is accepted
    assert ("no-decision" in codes(found)) == (accepted is None)


def test_g_own_errors_average_out():
    values = {"1": [50], "2": [49, 51], "3": [48.5, 50, 51.5], "10": [49, 51] * 5}
    assert [one.u for one in stated(values, 1.5).values()] == approx(
        [1.5 / n**0.5 for n in (1, 2, 3, 10)]
    )


@both_formulas
def test_i3_a_fraction_outside_0_and_100_per_cent_is_impossible(formulas):
    found = stated({"over": [120], "under": [-20], "pure": [100.4]}, 0.5, "%", formulas=formulas)
    assert [codes(one) for one in found.values()] == [["impossible"], ["impossible"], []]
    assert found["pure"].interval[1] == 100


ETHANOL = {"upper": 0.8, "rule": "guarded_rejection", "probability": 0.999}


@both_formulas
def test_k_a_lone_pair_decides_nothing_under_a_strict_guard_band(formulas):
    found = stated({"A": [1.5, 1.58]}, 0.02, "g/L", limits=ETHANOL, formulas=formulas)["A"]
    assert (found.conformity, "no-decision" in codes(found)) == (None, True)


def test_k_eight_such_pairs_are_pooled():
    found = stated(dict.fromkeys("ABCDEFGH", (1.5, 1.58)), 0.02, "g/L", limits=ETHANOL)["A"]
    # 0.8 + t(0.999, 8) · 0.04
    assert (found.conformity.accepted, found.conformity.acceptance_upper) == (
        False,
        approx(0.98, abs=1e-3),
    )


def test_a_sample_that_scatters_more_than_its_like_keeps_its_own_and_is_held_back():
    found = stated({**dict.fromkeys("ABCDEFG", (49, 51)), "H": (35, 65)}, 1.5)
    assert (found["A"].u, found["A"].held_back) == (approx(1.5 / 2**0.5), False)
    assert (found["H"].u, codes(found["H"])[0]) == (approx(15), "duplicates-disagree")


def test_m1_samples_are_compared_by_their_own_readings():
    rows = [*LINE, row("A", signals=[5900, 6000, 6100]), row("B", signals=[5950, 6050, 6150])]
    assert difference(result(rows), result(rows, name="B")).p_value == approx(0.57, abs=0.02)


def test_the_new_budget_is_an_ordinary_document_that_monte_carlo_confirms():
    rows = [*LINE, row("A", signals=[5990, 6000, 6010])]
    found = result(rows, plain_method())
    again = evaluate(document_text(found.document), trials=200_000, seed=1)
    assert (again.value, again.u, again.dof) == (found.value, found.u, found.dof)
    assert again.monte_carlo.covered == approx(0.95, abs=0.01)
    assert again.kragten.u == approx(found.u)
