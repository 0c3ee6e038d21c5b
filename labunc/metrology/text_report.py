"""An evaluation as plain text, for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.findings import FINDING_TITLES
from labunc.metrology.results import Conformity, Evaluation, MonteCarlo
from labunc.metrology.statement import (
    NO_FIGURE,
    dof_text,
    figure,
    interval_text,
    percent,
    probability_text,
    significant,
    to_uncertainty,
    with_unit,
)
from labunc.metrology.verdict_text import outcome

WIDTH = 100
BAR = 12
LONGEST_LABEL = 36


def text_report(evaluation: Evaluation) -> str:
    sections = [
        _headline(evaluation),
        _findings(evaluation),
        _budget(evaluation),
        _ways_to_combine(evaluation),
        _monte_carlo(evaluation.monte_carlo, evaluation.unit),
        _conformity(evaluation.conformity, evaluation),
    ]
    blocks = ["\n".join(_printable(line).rstrip() for line in section) for section in sections]
    return "\n\n".join(block for block in blocks if block)


def interval_within_bounds(evaluation: Evaluation) -> str:
    """The coverage interval, if value ± U reaches past a bound and so says too much."""
    bounds, interval = evaluation.document.bounds, evaluation.interval
    if not (bounds and interval):
        return ""
    is_cut = (bounds.lower is not None and evaluation.value - evaluation.U < bounds.lower) or (
        bounds.upper is not None and evaluation.value + evaluation.U > bounds.upper
    )
    ends = (to_uncertainty(end, evaluation.U) for end in interval)
    return with_unit(" to ".join(ends), evaluation.unit) if is_cut else ""


def _printable(text: str) -> str:
    """Replace control characters, so that a label cannot steer the terminal."""
    return "".join(" " if unicodedata.category(one) == "Cc" else one for one in text)


def _wrapped(text: str, indent: str = "  ") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent)


def _table(rows: Sequence[Sequence[str]], alignments: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            f"{cell:{side}{width}}"
            for cell, side, width in zip(row, alignments, widths, strict=True)
        )
        for row in rows
    ]


def _headline(evaluation: Evaluation) -> Iterator[str]:
    if evaluation.document.title:
        yield evaluation.document.title
    yield f"{evaluation.measurand} = {evaluation.statement}"
    if evaluation.held_back:
        yield "  HELD BACK: a failed check of its batch stands against it. Do not report it."
    elif evaluation.below_loq:
        yield f"  To be reported as {evaluation.reported}"
    if interval := interval_within_bounds(evaluation):
        yield f"  Within the values that it can take at all: {interval}"
    relative = ""
    if evaluation.U_percent:
        relative = f", U/|{evaluation.measurand}| = {significant(evaluation.U_percent, 2)} %"
    u = with_unit(significant(evaluation.u, 4), evaluation.unit)
    yield f"  {evaluation.coverage_text}"
    yield f"  u = {u}, ν = {dof_text(evaluation.dof)}{relative}"


def _findings(evaluation: Evaluation) -> Iterator[str]:
    for finding in evaluation.findings:
        title = FINDING_TITLES.get(finding.code, "Finding")
        yield f"! {title} ({', '.join(filter(None, (finding.code, finding.input)))})"
        yield from _wrapped(finding.message)


def _short(label: str) -> str:
    return label if len(label) <= LONGEST_LABEL else label[: LONGEST_LABEL - 1] + "…"


def _budget(evaluation: Evaluation) -> list[str]:
    unit = f" ({evaluation.unit})" if evaluation.unit else ""
    rows = [["Source", "Value", "u", "Unit", "ν", "Sensitivity", f"|c|·u{unit}", "Share", ""]]
    for row in evaluation.inputs:
        rows.append([
            _short(f"{row.name}  {row.label}".strip()),
            to_uncertainty(row.value, row.u, 3),
            significant(row.u) if row.components else "exact",
            row.unit,
            dof_text(row.dof) if row.components else "",
            significant(row.sensitivity, 4),
            significant(row.contribution),
            percent(row.percent),
            "█" * round(BAR * min(row.percent, 100) / 100),
        ])  # fmt: skip
        for part in row.components if len(row.components) > 1 else ():
            label = ", ".join(filter(None, (part.group, part.label or part.distribution)))
            figures = ["", significant(part.u), "", dof_text(part.dof), ""]
            shares = [significant(part.contribution), percent(part.percent), ""]
            rows.append([_short(f"  · {label}"), *figures, *shares])
    if evaluation.covariance:
        rows.append(["Covariance", *[""] * 6, percent(evaluation.covariance.percent), ""])
    rows.append([
        evaluation.measurand,
        to_uncertainty(evaluation.value, evaluation.u, 3),
        significant(evaluation.u),
        evaluation.unit,
        dof_text(evaluation.dof),
        "",
        significant(evaluation.u),
        percent(evaluation.tree.percent),
        "",
    ])  # fmt: skip
    heading, *body, total = _table(rows, "<>><>>>><")
    rule = "─" * len(heading.rstrip())
    return [heading, rule, *body, rule, total]


def _ways_to_combine(evaluation: Evaluation) -> list[str]:
    law, simulation = evaluation.power_law, evaluation.monte_carlo
    rows = [
        ["  Partial derivatives", significant(evaluation.u, 4), ""],
        ["  Kragten", significant(evaluation.kragten.u, 4), ""],
        ["  Power law", significant(law.u, 4), "" if law.applies else "does not apply"],
    ]
    if simulation:
        u = significant(simulation.u, 4) if simulation.finite_variance else NO_FIGURE
        rows.append(["  Monte Carlo", u, "" if simulation.finite_variance else "has no finite u"])
    unit = f" ({evaluation.unit})" if evaluation.unit else ""
    return [f"Ways to combine: u{unit}", *_table(rows, "<><"), *_wrapped(evaluation.agreement)]


def _monte_carlo(simulation: MonteCarlo | None, unit: str) -> Iterator[str]:
    if not simulation:
        return
    yield (
        f"Monte Carlo: {simulation.trials:,} trials, seed {simulation.seed}, "
        f"{figure(100 * simulation.probability)} % intervals"
    )
    intervals = {
        "  First order": simulation.first_order,
        "  Symmetric": simulation.symmetric,
        "  Shortest": simulation.shortest,
    }
    tolerance = simulation.tolerance
    rows = [[name, interval_text(ends, tolerance, unit)] for name, ends in intervals.items()]
    yield from _table([*rows, ["  Tolerance", with_unit(figure(tolerance), unit)]], "<<")
    for note in simulation.notes:
        yield from _wrapped(note)


def _conformity(conformity: Conformity | None, evaluation: Evaluation) -> Iterator[str]:
    if not conformity:
        if any(finding.code == "no-decision" for finding in evaluation.findings):
            yield "Conformity: not decided, for the reason above"
        return
    if evaluation.held_back:
        yield "Conformity: not decided while the result is held back"
        return
    decision = "accepted" if conformity.accepted else "not accepted"
    decision += f" ({outcome(conformity.rule, conformity.accepted)[0]})"
    yield f"Conformity: {decision}, by {RULE_NAMES[conformity.rule]}"
    rows = [["  Probability of conformity", probability_text(conformity.probability)]]
    limits = {"Lower": conformity.acceptance_lower, "Upper": conformity.acceptance_upper}
    for side, limit in limits.items():
        if limit is not None:
            shown = with_unit(to_uncertainty(limit, evaluation.u, 3), evaluation.unit)
            rows.append([f"  {side} acceptance limit", shown])
    yield from _table(rows, "<<")
