"""Standard addition, reading forwards, bounds, limits, molar masses and sampling."""

import json

import numpy as np
import pytest

from labunc.errors import Invalid
from labunc.metrology import as_json, document_text, evaluate, read_document
from labunc.metrology.distributions import coverage_factor
from labunc.metrology.duplicate_method import nested_anova
from labunc.metrology.molar_mass import atoms_in, molar_mass
from tests.cases import CASES
from tests.metrology.test_worked_examples import assert_agrees

approx = pytest.approx


def case(name):
    return json.loads((CASES / "field" / f"{name}.json").read_text("utf-8"))


def single(value, u=1, dof=None, **more):
    given = {"name": "x", "value": value, "components": [{"standard": u, "dof": dof}]}
    return evaluate({"equation": "y = x", "inputs": [given], **more})


@pytest.mark.parametrize("name", ["addition-silver", "forward-gtc", "limit-banned-substance"])
def test_a_case_gives_its_answer_with_no_finding(name):
    document = read_document(document_text(read_document(case(name)["document"])))
    answer = as_json(evaluate(document, trials=20_000, seed=1))
    assert_agrees(answer, case(name)["expected"])
    assert_agrees(answer["inputs"][0].get("fit"), case(name).get("fit"))
    assert answer["findings"] == []


def test_a_line_that_is_read_forwards_beyond_its_standards_says_so():
    document = case("forward-gtc")["document"]
    document["inputs"][0]["calibration"]["at"] = 70
    assert [one.code for one in evaluate(document).findings] == ["extrapolation"]


@pytest.mark.parametrize("extra", [{"signals": [1]}, {"concentration": 1}, {"at": 1}])
def test_an_addition_takes_no_sample(extra):
    document = case("addition-silver")["document"]
    document["inputs"][0]["calibration"] |= extra
    with pytest.raises(Invalid, match=next(iter(extra))):
        evaluate(document)


def test_a_negative_mean_stays_and_its_interval_starts_at_zero():
    found, expected = (
        evaluate(case("bounds-below-zero")["document"]),
        case("bounds-below-zero")["expected"],
    )
    assert (found.value, *found.interval) == approx((expected["value"], *expected["interval"]))


@pytest.mark.parametrize(
    "other",
    [*case("bounds-below-zero")["other_values"], {"value": -1e9, "dof": None, "interval": [0, 0]}],
)
def test_an_interval_respects_both_bounds(other):
    found = single(other["value"], dof=other["dof"], bounds={"lower": 0, "upper": 100})
    assert (found.u, found.interval) == (1, approx(tuple(other["interval"])))


def test_each_limit_takes_u_at_itself():
    limits = {"lower": 5, "upper": 20, "rule": "guarded_acceptance", "uncertainty": "proportional"}
    found = single(10, limits=limits).conformity
    assert (found.acceptance_lower, found.acceptance_upper) == approx((6, 16))
    with pytest.raises(Invalid, match="above zero"):
        single(0, limits=limits)


def test_carbon_is_one_variable_in_glucose():
    glucose = case("molar-mass-glucose")
    found = evaluate(glucose["document"])
    assert (found.value, found.u) == approx(
        (glucose["expected"]["value"], glucose["expected"]["u"])
    )
    assert (found.inputs[1].value, found.inputs[1].u) == approx(
        tuple(glucose["molar_masses"]["C6H12O6"].values())
    )


@pytest.mark.parametrize(
    ("formula", "atoms"),
    [
        ("Ca(NO3)2·4H2O", {"Ca": 1, "N": 2, "O": 10, "H": 8}),
        ("K₄[Fe(CN)₆]", {"K": 4, "Fe": 1, "C": 6, "N": 6}),
        ("CuSO4.5H2O", {"Cu": 1, "S": 1, "O": 9, "H": 10}),
        ("CaSO4 * 0.5 H2O", {"Ca": 1, "S": 1, "O": 4.5, "H": 1}),
        ("CaSO4·½H2O", {"Ca": 1, "S": 1, "O": 4.5, "H": 1}),
        ("C21H23NO5.HCl", {"C": 21, "H": 24, "N": 1, "O": 5, "Cl": 1}),
    ],
)
def test_formulas_as_chemists_write_them(formula, atoms):
    assert dict(atoms_in(formula)) == atoms


@pytest.mark.parametrize(
    "formula",
    [
        "",
        "h2o",
        "H20x",
        "H02",
        "Xx",
        "Tc",
        "Ca(NO3",
        "NO3)",
        "SO4²⁻",
        "NO3-",
        "Fe0.95O",
        "CaSO4.0.5H2O",
        "H" + "9" * 90,
    ],
)
def test_what_is_no_formula_is_refused(formula):
    with pytest.raises(Invalid, match="formula"):
        molar_mass(formula)


def test_a_molar_mass_takes_its_unit_where_others_have_one():
    inputs = [{"name": "m", "value": 204.2212, "unit": "g"}, {"name": "M", "formula": "C8H5O4K"}]
    # QUAM A2 prints 204.2212 g/mol, from the atomic weights of its day.
    assert evaluate({"equation": "n = m / M", "unit": "mmol", "inputs": inputs}).value == approx(
        1000, rel=1e-5
    )


@pytest.mark.parametrize("kind", ["classical", "robust", "log"])
def test_the_lettuce_of_the_sampling_guide(kind):
    lettuce = case("sampling-lettuce")
    table = nested_anova(lettuce["request"]["targets"], kind)
    for name, expected in lettuce["expected"][kind].items():
        how, _, part = name.rpartition("_")
        found = (
            getattr(table, how)(getattr(table, f"s_{part}"))
            if how in ("U_percent", "factor")
            else getattr(table, name)
        )
        assert found == approx(expected, rel=1e-7), name


def test_a_skewed_result_has_a_factor_and_is_judged_on_logarithms():
    limits = {"upper": 2, "rule": "guarded_rejection", "probability": 0.95}
    found = single(3.3, 0.35 * 3.3, reporting={"factor": True}, limits=limits)
    assert (found.statement, found.interval) == (
        "3.3 ×/÷ 2.0",
        approx((3.3 / np.exp(0.7), 3.3 * np.exp(0.7))),
    )
    # The Eurachem compliance guide's example B3 prints 3.6.
    assert (round(found.conformity.acceptance_upper, 1), found.conformity.accepted) == (3.6, True)


@pytest.mark.parametrize("kind", ["classical", "robust", "log"])
def test_the_interval_of_sampling_holds_a_simulated_truth(kind):
    """Eight targets; sampling scatters by 10 % (on logarithms 30 %), and analysis by 3 %."""
    chance, held, trials = np.random.default_rng(1), 0, 300 if kind == "robust" else 2_000
    skewed = kind == "log"
    s = 0.3 if skewed else 0.1
    for _ in range(trials):
        errors = np.repeat(chance.normal(0, s, (8, 2)), 2, axis=1) + chance.normal(0, 0.03, (8, 4))
        table = nested_anova(100 * (np.exp(errors) if skewed else 1 + errors), kind)
        u2 = table.sampling.u**2 + 0.03**2
        dof = u2**2 / (table.sampling.u**4 / table.sampling.dof) if table.sampling.u else np.inf
        U = coverage_factor(0.95, np.floor(dof)) * u2**0.5
        held += np.mean(np.abs(chance.normal(0, np.hypot(s, 0.03), 200)) <= U)
    assert 0.93 <= held / trials <= 0.97
