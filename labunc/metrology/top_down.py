"""Uncertainty from quality-control data, by Nordtest TR 537: u = √(u(R_w)² + u(bias)²).

All figures of one evaluation are in one unit, usually per cent of the result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import hypot, isfinite, sqrt
from typing import Any

from labunc.errors import Invalid
from labunc.metrology.type_a import Readings, mean, mean_of, root_mean_square


@dataclass(frozen=True)
class Bias:
    """A bias with its uncertainty. `u_mean` is that of a bias found on a single material."""

    rms_bias: float
    u_cref: float
    u_mean: float = 0.0

    @property
    def u_bias(self) -> float:
        return hypot(self.rms_bias, self.u_mean, self.u_cref)


@dataclass(frozen=True)
class ProficiencyTest:
    """The laboratory's bias in one round, and that round's reproducibility and size."""

    bias: float
    s_R: float
    laboratories: float


@dataclass(frozen=True)
class TopDown:
    """A top-down estimate. Without the within-laboratory reproducibility `u_rw` it has no total."""

    bias: Bias
    u_rw: float | None = None
    k: float = 2.0

    @property
    def u(self) -> float | None:
        return None if self.u_rw is None else hypot(self.u_rw, self.bias.u_bias)

    @property
    def U(self) -> float | None:
        return None if self.u is None else self.k * self.u


def percent_bias(result: float, reference: float) -> float:
    if reference == 0:
        raise Invalid("A relative bias needs a reference value other than zero. Check it.")
    return 100 * (result - reference) / reference


def percent_found(biases: Readings) -> float:
    """Trueness as laboratories report it: the mean found, in per cent of the reference values."""
    return 100 + mean(biases)


def bias_from_one_material(bias: float, s: float, n: float, u_cref: float) -> Bias:
    """u(bias) = √(bias² + s²/n + u(C_ref)²)."""
    if n < 2:
        raise Invalid("A reference material must have been measured at least twice.", "n")
    return Bias(rms_bias=abs(bias), u_cref=u_cref, u_mean=s / sqrt(n))


def bias_from_results(results: Readings, certified: float, u_certified: float) -> Bias:
    """u(bias) in per cent, from the results on one material themselves."""
    found = mean_of(results)
    bias = percent_bias(found.value, certified)
    return Bias(abs(bias), u_cref=100 * u_certified / abs(certified), u_mean=100 * found.u_rel)


def bias_from_materials(biases: Readings, u_crefs: Readings) -> Bias:
    """u(bias) = √(RMS_bias² + u(C_ref)²), with the mean u of the reference values."""
    return Bias(rms_bias=_rms(biases), u_cref=mean(u_crefs))


def bias_from_proficiency_tests(rounds: Sequence[ProficiencyTest]) -> Bias:
    """u(bias) from proficiency tests. Each assigned value has u = s_R/√(number of laboratories)."""
    if any(test.laboratories < 2 for test in rounds):
        raise Invalid("A proficiency test has at least two laboratories.", "laboratories")
    u_crefs = [test.s_R / sqrt(test.laboratories) for test in rounds]
    return bias_from_materials([test.bias for test in rounds], u_crefs)


def bias_from_recoveries(recoveries: Readings, u_spike: Readings) -> Bias:
    """u(bias) from recoveries in per cent, with the components of the spike's u in per cent too."""
    return Bias(rms_bias=_rms([recovery - 100 for recovery in recoveries]), u_cref=hypot(*u_spike))


def read_top_down(request: Mapping[str, Any]) -> TopDown:
    """Evaluate a request in the shape of those in examples/validation."""
    _keys(request, "request", {"bias"}, {"within_lab", "k"})
    k = _number(request.get("k", 2), "k")
    if k < 1:
        raise Invalid('The coverage factor "k" must be 1 or more; 2 is usual.', "k")
    u_rw = _within_lab(request["within_lab"]) if "within_lab" in request else None
    return TopDown(bias=_bias(request["bias"]), u_rw=u_rw, k=k)


def _within_lab(entry: Any) -> float:
    """The control sample's s, with whatever it does not cover, such as duplicates of samples."""
    _keys(entry, "within_lab", set(), {"s", "control_limit_2s", "other"})
    if ("s" in entry) == ("control_limit_2s" in entry):
        raise Invalid('"within_lab" needs either "s" or "control_limit_2s".', "within_lab")
    s = _size(entry, "s") if "s" in entry else _size(entry, "control_limit_2s") / 2
    return hypot(s, *(_numbers(entry, "other") if "other" in entry else ()))


def _bias(entry: Any) -> Bias:
    match entry.get("from") if isinstance(entry, Mapping) else None:
        case "one_crm":
            _keys(entry, "bias", {"from", "bias", "s", "n", "u_cref"})
            sizes = (_size(entry, key) for key in ("s", "n", "u_cref"))
            return bias_from_one_material(_number(entry["bias"], "bias"), *sizes)
        case "several_crms":
            biases, u_crefs = zip(*_items(entry, "u_cref"), strict=True)
            return bias_from_materials(biases, u_crefs)
        case "proficiency_tests":
            rounds = _items(entry, "s_R", "laboratories")
            return bias_from_proficiency_tests([ProficiencyTest(*test) for test in rounds])
        case "recoveries":
            _keys(entry, "bias", {"from", "recoveries", "u_spike_components"})
            u_spike = _numbers(entry, "u_spike_components")
            return bias_from_recoveries(_numbers(entry, "recoveries"), u_spike)
    raise Invalid(
        'Say what the bias is "from": one_crm, several_crms, proficiency_tests or recoveries.',
        "bias",
    )


def _rms(values: Readings) -> float:
    if not values:
        raise Invalid("There are no results to find the bias from. Enter at least one.", "bias")
    return root_mean_square(values)


def _items(entry: Mapping[str, Any], *sizes: str) -> list[tuple[float, ...]]:
    _keys(entry, "bias", {"from", "items"})
    items = _filled(entry, "items")
    for item in items:
        _keys(item, "items", {"bias", *sizes})
    return [(_number(item["bias"], "bias"), *(_size(item, key) for key in sizes)) for item in items]


def _keys(entry: Any, place: str, needed: set[str], optional: set[str] | None = None) -> None:
    known = needed | (optional or set())
    if not isinstance(entry, Mapping):
        raise Invalid(f'"{place}" must be an object with {", ".join(sorted(known))}.', place)
    if unknown := [key for key in entry if key not in known]:
        raise Invalid(f'"{place}" has no "{unknown[0]}". Use {", ".join(sorted(known))}.', place)
    if missing := needed - entry.keys():
        raise Invalid(f'"{place}" lacks {", ".join(sorted(missing))}. Add what is missing.', place)


def _filled(entry: Mapping[str, Any], key: str) -> Sequence[Any]:
    if not isinstance(entry[key], list | tuple) or not entry[key]:
        raise Invalid(f'"{key}" must be a list with at least one entry.', key)
    return entry[key]


def _numbers(entry: Mapping[str, Any], key: str) -> list[float]:
    return [_number(value, key) for value in _filled(entry, key)]


def _size(entry: Mapping[str, Any], key: str) -> float:
    value = _number(entry[key], key)
    if value < 0:
        raise Invalid(f'"{key}" cannot be negative. Check its sign.', key)
    return value


def _number(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
        raise Invalid(f'"{key}" must be a number, not {value!r:.40}.', key)
    return float(value)
