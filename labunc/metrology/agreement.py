"""Says in words whether the ways to combine agree."""

from labunc.metrology.findings import NONLINEAR
from labunc.metrology.results import Kragten, MonteCarlo, PowerLaw
from labunc.metrology.statement import figure, percent, significant


def agreement(
    u: float, kragten: Kragten, power_law: PowerLaw, monte_carlo: MonteCarlo | None
) -> str:
    sentences = [_on_kragten(u, kragten.u), _on_power_law(u, power_law)]
    if monte_carlo:
        sentences.append(_on_monte_carlo(monte_carlo))
    return " ".join(sentences)


def _on_kragten(u: float, shifted: float | None) -> str:
    if shifted is None:
        return "Kragten's method gives no figure, because a shifted input has no result."
    if not u:
        other = "as does Kragten's method" if not shifted else "but Kragten's method finds some"
        return f"The partial derivatives find no uncertainty, {other}."
    gap = abs(shifted / u - 1)
    if gap <= NONLINEAR:
        within = percent(max(100 * gap, 0.1))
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


def _on_monte_carlo(simulation: MonteCarlo) -> str:
    interval = f"the first-order {figure(100 * simulation.probability)} % interval"
    if simulation.confirms_first_order:
        return f"Monte Carlo confirms {interval}."
    low, high = simulation.first_order
    if high == low or simulation.gap <= simulation.tolerance:
        return f"Monte Carlo does not confirm {interval}."
    gap = significant(200 * simulation.gap / (high - low), 2)
    return f"Monte Carlo does not confirm {interval}: an end moves by {gap} % of its half-width."
