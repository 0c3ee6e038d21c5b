import pytest

from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from budgets.validation.services.studies import create_study
from tests.instruments import DAY
from tests.metrology.test_field_cases import case

LETTUCE = case("sampling-lettuce")


def budget(user, source, entries, equation="w = x * f", unit="mg/kg", study=None):
    content = {
        "equation": equation,
        "unit": unit,
        "symbols": [
            {"name": "x", "source": "stated", "unit": "mg/kg"},
            {"name": "f", "source": source},
        ],
        "analytes": [{"name": "Nitrate"}],
        "entries": {"x.nature": "exact", **entries},
    }
    version = create_method(user=user, name="M", content=content)
    if study:
        create_study(user=user, method=version.method, **study)
    run = create_run(user=user, version=version, code="R", date=DAY)
    return save_run(
        user=user, run=run, determinations=[DeterminationRow("A", {"x.value": 4400})]
    ).budgets.get()


@pytest.mark.parametrize(
    ("anova", "statement"),
    [
        ("classical", "(4400 ± 1000) mg/kg"),
        ("robust", "(4400 ± 640) mg/kg"),
        ("log", "4400 mg/kg ×/÷ 1.24"),
    ],
)
def test_the_guides_lettuce_gives_its_uncertainty_of_sampling(analyst, anova, statement):
    names = ("s1_a1", "s1_a2", "s2_a1", "s2_a2")
    rows = [
        {"values": {"Nitrate": dict(zip(names, target, strict=True))}}
        for target in LETTUCE["request"]["targets"]
    ]
    study = {"kind": "duplicate_method", "name": "Bays", "unit": "mg/kg", "rows": rows}
    assert (
        budget(analyst, "duplicate_method", {"f.anova": anova}, study=study).statement == statement
    )


def test_a_molar_mass_comes_from_its_formula(analyst):
    found = budget(analyst, "molar_mass", {"f.formula": "C6H12O6"}, "b = x / f", "mmol/kg")
    assert (found.value, found.u / found.value) == pytest.approx(
        (4400 / 180.1557, 0.0038102 / 180.1557), rel=1e-5
    )
