"""The published worked examples, run through the installed engine."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from labunc.metrology import Evaluation, evaluate
from labunc.metrology.calibration import fit_line
from labunc.metrology.calibration.detection import from_line
from labunc.metrology.top_down import read_top_down

TOLERANCE = 1e-9  # relative
ITERATED_TOLERANCE = 1e-6  # the expected fit with errors in both axes comes from a minimiser
SIMULATED_TOLERANCE = 0.05  # of the published u: a printed Monte Carlo run is itself random

Figure = float | bool | str | None
Case = Mapping[str, Any]

# A calibration's published figures go by other names than a budget's.
_PUBLISHED_AS = {
    "value": "x0",
    "u": "u_x0",
    "U": "half_width_x0",
    "probability": "probability_of_conformity",
}
# Figures by conventions that labunc does not offer.
_NOT_OFFERED = ("loq_one_step", "u_intercept_york", "u_slope_york", "x0", "u_x0")


@dataclass(frozen=True)
class Comparison:
    """One figure of an example. `expected` is judged, as `published` often has rounded steps."""

    name: str
    published: Figure
    expected: Figure
    computed: Figure
    agrees: bool


@dataclass(frozen=True)
class Example:
    name: str
    source: str
    note: str
    content: bytes
    comparisons: tuple[Comparison, ...] = ()
    fault: str = ""

    @property
    def agrees(self) -> bool:
        return bool(self.comparisons) and all(one.agrees for one in self.comparisons)


def run_examples() -> list[Example]:
    folders = (files("labunc.metrology") / "examples" / name for name in ("budgets", "validation"))
    paths = [path for folder in folders for path in sorted(folder.iterdir(), key=str)]
    return [run_example(path.read_bytes()) for path in paths if path.name.endswith(".json")]


def digest_of(examples: list[Example]) -> str:
    return hashlib.sha256(b"".join(example.content for example in examples)).hexdigest()


def run_example(content: bytes) -> Example:
    case = json.loads(content)
    about = (case["name"], case["source"], case.get("note", ""), content)
    try:
        return Example(*about, tuple(_comparisons(case)))
    except Exception as error:  # a broken installation is what the report is there to show
        return Example(*about, fault=f"{type(error).__name__}: {error}")


def _comparisons(case: Case) -> Iterator[Comparison]:
    expected = {**case["expected"], **case.get("fit", {})}
    expected |= expected.pop("conformity", {})
    expected |= _sensitivities(expected.pop("sensitivities", {}))
    evaluation, tolerance = None, TOLERANCE
    if "document" in case:
        evaluation = evaluate(case["document"], monte_carlo="monte_carlo" in case)
        computed = _of_budget(evaluation, case)
    elif "request" in case:
        result = read_top_down(case["request"])
        computed = {n: getattr(result if hasattr(result, n) else result.bias, n) for n in expected}
    else:
        tolerance = ITERATED_TOLERANCE
        fit = fit_line(**{key: tuple(case[key]) for key in ("x", "y", "u_x", "u_y")})
        computed = vars(fit.summary()) | {"reduced_chi_squared": (fit.residual_sd or 0) ** 2}
    for name, figure in expected.items():
        if name not in _NOT_OFFERED:
            published = case["published"].get(name, case["published"].get(_PUBLISHED_AS.get(name)))
            agrees = _same(figure, computed[name], tolerance)
            yield Comparison(name, published, figure, computed[name], agrees)
    if evaluation and evaluation.monte_carlo:
        printed, simulation = case["monte_carlo"], evaluation.monte_carlo
        low, high = getattr(simulation, printed["kind"])
        for name, figure in {"u": simulation.u, "low": low, "high": high}.items():
            near = abs(figure - printed[name]) <= SIMULATED_TOLERANCE * printed["u"]
            yield Comparison(f"monte_carlo_{name}", printed[name], printed[name], figure, near)


def _sensitivities(by_input: Mapping[str, float]) -> dict[str, float]:
    return {f"sensitivity to {name}": figure for name, figure in by_input.items()}


def _of_budget(evaluation: Evaluation, case: Case) -> dict[str, Any]:
    computed = vars(evaluation) | _sensitivities(evaluation.sensitivities)
    computed["dof"] = None if math.isinf(evaluation.dof) else evaluation.dof
    if evaluation.conformity:
        computed |= vars(evaluation.conformity)
    if "fit" in case and (line := evaluation.inputs[0].fit):
        computed = vars(line.summary()) | computed
        if "detection_limits" in case:
            computed |= vars(from_line(line, **case["detection_limits"]))
    return computed


def _same(expected: Figure, computed: Figure, tolerance: float) -> bool:
    if isinstance(expected, bool | str | None) or isinstance(computed, str | None):
        return expected == computed
    return math.isclose(expected, computed, rel_tol=tolerance, abs_tol=0 if expected else 1e-15)
