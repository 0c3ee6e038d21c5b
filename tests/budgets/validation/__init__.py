"""Methods whose one factor `f` rests on validation data, and runs that need no signals."""

from datetime import timedelta

from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from budgets.validation.services.studies import create_study
from tests.instruments import DAY, register_item

STATED_C = {"c.stated_percent": 1, "c.reference": "Test"}
TEN_AND_S_ONE = [10 - 0.95**0.5, 10 + 0.95**0.5] * 10  # mean 10 and s = 1, exactly


def day(number):
    return DAY + timedelta(number)


def method_with(user, *sources, entries=STATED_C):
    """c·f, or c·f·g with two sources."""
    names = "fg"[: len(sources)]
    content = {
        "equation": " * ".join(["w = c", *names]),
        "unit": "mg/L",
        "symbols": [
            {"name": "c", "source": "calibration", "unit": "mg/L"},
            *({"name": n, "source": source} for n, source in zip(names, sources, strict=True)),
        ],
        "analytes": [{"name": "Al"}, {"name": "Cu"}],
        "entries": entries,
    }
    return create_method(user=user, name="Method", content=content)


def rows(results, analyte="Al", first_day=None):
    """Numbers are results; dicts are a row's figures."""
    return [
        {
            "date": None if first_day is None else day(first_day + index),
            "values": {analyte: one if isinstance(one, dict) else {"result": one}},
        }
        for index, one in enumerate(results)
    ]


def study(user, version, kind, table, name="Study", **details):
    details = details if kind == "recovery" else {"unit": "mg/L"} | details
    return create_study(
        user=user, method=version.method, kind=kind, name=name, rows=table, **details
    )


def baseline(user, version, results=TEN_AND_S_ONE, name="QC", **details):
    return study(user, version, "control", rows(results, first_day=-100), name, **details)


def material(user, code="CRM", value=10, u=0.1, unit="mg/L"):
    figures = {"values": [{"value": value, "plus_minus": 2 * u, "k": 2, "unit": unit}]}
    return register_item(user, "reference_material", code, figures).item


def controls(*results, name="QC"):
    return [SolutionRow(name, "control", {"Al": {"concentrations": [one]}}) for one in results]


def run_on(user, version, number=0, solutions=(), found=100, analytes=("Al",), **details):
    run = create_run(user=user, version=version, code=f"R{number}", date=day(number), **details)
    readings = {name: {"concentrations": [found]} for name in analytes}
    samples = [DeterminationRow(code, readings=readings) for code in "AB"]
    return save_run(user=user, run=run, solutions=list(solutions), determinations=samples)


def factor(budget, name="f"):
    assert not budget.problem, budget.problem
    return next(one for one in budget.evaluate().inputs if one.input.name == name)
