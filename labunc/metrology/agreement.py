"""Says in words whether the ways to combine agree."""

import math

from labunc.metrology.findings import NONLINEAR
from labunc.metrology.results import Kragten, MonteCarlo, PowerLaw, Result
from labunc.metrology.statement import figure, percent, probability_text, significant, with_unit


def agreement(
    result: Result, kragten: Kragten, power_law: PowerLaw, monte_carlo: MonteCarlo | None
) -> str:
    sentences = [_on_kragten(result.u, kragten.u), _on_power_law(result.u, power_law)]
    if monte_carlo:
        sentences.append(_on_monte_carlo(monte_carlo, result.unit))
        if result.U:
            covered = probability_text(monte_carlo.covered)
            sentences.append(f"The reported value ± U holds {covered} of the trials.")
    return " ".join(sentences)


def _on_kragten(u: float, shifted: float | None) -> str:
    if shifted is None:
        return "Kragten's method gives no figure, because a shifted input has no result."
    if not u:
        other = "as does Kragten's method" if not shifted else "but Kragten's method finds some"
        return f"The partial derivatives find no uncertainty, {other}."
    gap = abs(shifted / u - 1)
    if gap <= NONLINEAR:
        within = percent(max(math.ceil(1000 * gap), 1) / 10)  # a bound, so rounded up
        return f"Kragten's method agrees with the partial derivatives within {within}."
    return (
        f"Kragten's method differs from the partial derivatives by {percent(100 * gap, 0)}, "
        "because the equation curves within one standard uncertainty."
    )


def _on_power_law(u: float, power_law: PowerLaw) -> str:
    if not power_law.applies:
        reason = "The power law does not apply, since the equation is not a pure product of powers"
        if u and power_law.u is not None:
            return f"{reason}; it would give {significant(power_law.u / u, 2)} times this u."
        return f"{reason}."
    if power_law.u is None:
        return "The power law gives no figure, because an uncertain input is zero."
    return "The power law applies, and gives the same u as the derivatives."


def _on_monte_carlo(simulation: MonteCarlo, unit: str) -> str:
    interval = f"the first-order {figure(100 * simulation.probability)} % interval"
    if simulation.confirms_first_order:
        return f"Monte Carlo confirms {interval}."
    low, high = simulation.first_order
    if high == low or simulation.gap <= simulation.tolerance:
        return f"Monte Carlo does not confirm {interval}."
    part = 2 * simulation.gap / (high - low)
    seen = (
        f"Monte Carlo does not confirm {interval}: an end moves by "
        f"{with_unit(significant(simulation.gap, 2), unit)} ({significant(100 * part, 2)} % of "
        f"the half-width), where JCGM 101 allows {with_unit(figure(simulation.tolerance), unit)}."
    )
    if simulation.contradicts_first_order:
        return f"{seen} That is enough to raise a finding."
    if part <= NONLINEAR:
        return (
            f"{seen} That is too little for a finding, which takes {percent(100 * NONLINEAR, 0)}."
        )
    if simulation.if_linear > (1 + NONLINEAR) * (high - low) / 2:
        return (
            f"{seen} No finding is raised: with so few degrees of freedom, Monte Carlo's t "
            f"distributions give ± {with_unit(significant(simulation.if_linear, 2), unit)} even in "
            "a linear equation."
        )
    return (
        f"{seen} No finding is raised, since chance, or degrees of freedom that the two allow for "
        f"differently, can explain all but {percent(100 * NONLINEAR, 0)}."
    )
