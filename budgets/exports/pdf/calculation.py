"""How a result comes about: its evidence, GUM table, contributions and cross-checks."""

from collections.abc import Iterator

from budgets.charts.budget import MOST_BARS, colours_of, monte_carlo_histogram
from budgets.charts.calibration import chart_of_input
from budgets.charts.chart import in_unit
from budgets.charts.colours import INK
from budgets.charts.input_marks import marks
from budgets.charts.table import TableRow, table_rows
from budgets.exports.pdf.blocks import (
    Bar,
    Beside,
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    ReportRow,
    Segment,
    Styled,
    Swatch,
    Table,
    Text,
    bold,
    joined,
    muted,
    symbol,
    titled,
)
from budgets.exports.pdf.plot import plot
from labunc.metrology import ComponentResult, Evaluation, Evidence, InputResult
from labunc.metrology.agreement import agreement
from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.results import Branch
from labunc.metrology.statement import (
    as_percent,
    dof_text,
    figure,
    interval_text,
    percent,
    significant,
    to_uncertainty,
    with_unit,
)

MOST_READINGS = 200
LONGEST_BAR = 0.86  # leaves room for the figure after it
u = symbol("u")


def evidence(evaluation: Evaluation) -> Table:
    colours, rows = colours_of(evaluation), []
    for entry in evaluation.inputs:
        value = with_unit(to_uncertainty(entry.value, entry.u), entry.unit)
        known: Text = (
            [u, " = ", with_unit(significant(entry.u), entry.unit)] if entry.u else "exact"
        )
        flags = [Styled("warn", f" · {mark}") for mark in marks(entry)]
        title = [Swatch(colours[entry.name]), titled(entry.name, entry.label)]
        rows.append(ReportRow([[title, f" = {value}", muted(", ", known), flags]], "group"))
        rows += [ReportRow([muted(kind), text]) for kind, text in _evidence_of(entry)]
    return Table([Column("Evidence"), Column("", share=1)], rows)


def _evidence_of(entry: InputResult) -> Iterator[tuple[str, Text]]:
    given = entry.input
    if given.readings:
        listed = "; ".join(figure(one, 12) for one in given.readings[:MOST_READINGS])
        more = f" … ({len(given.readings)} in all)" * (len(given.readings) > MOST_READINGS)
        yield "Readings", with_unit(listed + more, entry.unit)
    if (line := given.calibration) and line.model == ADDITION:
        yield "Calibration", "By standard addition: the line is extended to a signal of zero."
    elif line:
        signals = "; ".join(figure(one, 10) for one in line.signals)
        at = signals and f" at the signal {signals}"
        at = at if line.at is None else f" at x = {figure(line.at, 10)}"
        yield "Calibration", f"Read from the {MODELS[line.model]}{at}."
    for item in given.evidence:
        digest = item.sha256 and Styled("hash", f"SHA-256 {item.sha256}")
        yield item.kind.capitalize(), joined([item.text, _origin(item), digest], "\n")
    if not (given.readings or given.calibration or given.evidence):
        yield "Given", "No source is named for this figure." if entry.u else "Taken as exact."


def _origin(item: Evidence) -> Text:
    ends = (("from", item.valid_from), ("until", item.valid_until))
    period = " ".join(f"{word} {day}" for word, day in ends if day)
    parts = [item.issuer, item.number and f"no. {item.number}", period and f"valid {period}"]
    return muted(joined(parts, ", ")) if any(parts) else ""


def calibrations(evaluation: Evaluation) -> Iterator[Block]:
    for entry in evaluation.inputs:
        if not entry.fit:
            continue
        fit, limits = entry.fit.summary(), entry.limits
        facts: list[tuple[Text, Text]] = [
            ("Model", f"{MODELS[fit.model]}, {fit.points} points"),
            ("Weights", fit.weighting or "none"),
            ("Intercept", _coefficient(fit.intercept, fit.u_intercept)),
            ("Slope", _coefficient(fit.slope, fit.u_slope)),
            ("Curvature", _coefficient(fit.curvature, fit.u_curvature) if fit.curvature else ""),
            (["Residual ", symbol("s")], significant(fit.residual_sd)),
            ("Lack of fit", str(fit.lack_of_fit or "")),
            ("Unequal variance", str(fit.unequal_variance or "")),
        ]
        if limits:
            loq = with_unit(significant(limits.loq), entry.unit)
            facts.append(("LOD", with_unit(significant(limits.lod), entry.unit)))
            facts.append(("LOQ", [loq, muted(f", from {limits.basis}")]))
        if entry.input.loq is not None:
            applied = with_unit(significant(entry.input.loq), entry.unit)
            facts.append(("LOQ applied", [applied, muted(", the method’s own")]))
        chart = chart_of_input(entry)
        yield Heading(["Calibration of ", symbol(entry.name)], level=2)
        yield Beside([plot(chart, height=290)], [Facts(facts)])


def _coefficient(value: float, its_u: float | None) -> Text:
    if not its_u:
        return figure(value)
    return [to_uncertainty(value, its_u), muted(" with ", u, f" = {significant(its_u, 2)}")]


def gum_table(evaluation: Evaluation) -> Iterator[Block]:
    rows = [_gum_row(row) for row in table_rows(evaluation)]
    if evaluation.covariance:
        rows.append(ReportRow(["Covariance", *[""] * 8, percent(evaluation.covariance.percent)]))
    total: list[Text] = [
        ["Result, ", symbol(evaluation.measurand)],
        to_uncertainty(evaluation.value, evaluation.u),
        significant(evaluation.u),
        evaluation.unit,
        significant(as_percent(evaluation.u_rel)),
        "",
        dof_text(evaluation.dof),
        "",
        significant(evaluation.u),
        percent(100 if evaluation.u else None),
    ]
    columns = [
        Column("Quantity", share=1),
        Column("Value", number=True),
        Column(u, number=True),
        Column("Unit"),
        Column([symbol("u_rel"), " (%)"], number=True),
        Column("Type,\ndistribution"),
        Column(symbol("nu"), number=True),
        Column("Sensitivity", number=True),
        Column(in_unit("Contribution", evaluation.unit).replace(" ", "\n", 1), number=True),
        Column("Share", number=True),
    ]
    yield Table(columns, [*rows, ReportRow(total, "total")], small=True)
    key = [u, " is the standard uncertainty, ", symbol("nu"), " its degrees of freedom, and the "]
    pairs = [f" r({c.a}, {c.b}) = {figure(c.r, 4)}." for c in evaluation.document.correlations]
    rest = (
        "share its part of the variance. A shared effect is the same wherever it acts. Components "
        "are scaled to their input: 0.007 mL on a 1 mL pipette is 0.7 mL on a volume of 100 mL."
    )
    yield Paragraph([key, rest, pairs], note=True)


def _gum_row(row: TableRow) -> ReportRow:
    node, one = row.node, row.figures
    cells: list[Text] = [node.label]
    if isinstance(one, InputResult):
        flags = [Styled("warn", f" {mark}") for mark in marks(one)]
        cells = [
            [Swatch(row.colour), bold(titled(one.name, one.label)), flags],
            to_uncertainty(one.value, one.u),
            significant(one.u) if one.u else "exact",
            row.unit,
            significant(as_percent(one.u_rel)) if one.u else "",
            "",
            dof_text(one.dof) if one.u else "",
            significant(one.sensitivity, 4),
        ]
    elif isinstance(one, ComponentResult):
        divided = one.divisor != 1
        cells = [
            node.label + " (shared)" * bool(one.shared),
            f"± {figure(one.width, 3)}" * divided,
            significant(one.u),
            row.unit,
            "",
            f"{one.type}, {one.distribution}" + f" ÷ {figure(one.divisor, 3)}" * divided,
            dof_text(one.dof),
        ]
    elif isinstance(one, Branch):
        cells = [bold(titled(one.name, one.label)), figure(one.value), "", row.unit]
    cells += [*[""] * (8 - len(cells)), significant(node.contribution), percent(node.percent)]
    return ReportRow(cells, "plain" if node.kind in ("input", "branch") else "part", row.depth)


def contributions(evaluation: Evaluation) -> Table:
    colours = colours_of(evaluation)
    inputs = sorted((i for i in evaluation.inputs if i.u), key=lambda i: -i.contribution)
    longest = max([evaluation.u, *(one.contribution for one in inputs)]) or 1.0

    def row(name: Text, length: float, colour: str, share: str) -> ReportRow:
        bar = Bar([Segment(LONGEST_BAR * length / longest, colour)], share)
        return ReportRow([name, significant(length), bar])

    rows = [row(bold("Combined, ", u), evaluation.u, INK, "")] + [
        row(titled(one.name, one.label), one.contribution, colours[one.name], percent(one.percent))
        for one in inputs[:MOST_BARS]
    ]
    if smaller := inputs[MOST_BARS:]:
        rows.append(ReportRow([muted(f"{len(smaller)} smaller ones are in the budget table.")]))
    if evaluation.covariance:
        rows.append(ReportRow(["Covariance", "", percent(evaluation.covariance.percent)]))
    columns = [
        Column("Input", share=2),
        Column(in_unit("Contribution", evaluation.unit), number=True),
        Column("with its share of the variance", share=3.4),
    ]
    return Table(columns, rows, together=True)


def cross_checks(
    evaluation: Evaluation, not_simulated: str, *, may_contradict: bool
) -> Iterator[Block]:
    """Compare the ways to combine. `not_simulated` says why Monte Carlo gave no answer, if so.

    Unless it `may_contradict` the first order, Monte Carlo gives its figures but no such verdict:
    that would be a finding which the signer did not see.
    """
    simulation, power_law = evaluation.monte_carlo, evaluation.power_law
    unseen = bool(simulation and simulation.contradicts_first_order and not may_contradict)
    ways: list[tuple[str, float | None, Text]] = [
        ("Partial derivatives (GUM)", evaluation.u, bold("reported")),
        (
            "Kragten",
            evaluation.kragten.u,
            "a shift leaves the equation’s domain" * (evaluation.kragten.u is None),
        ),
        ("Power law", power_law.u, "does not apply to this equation" * (not power_law.applies)),
    ]
    if simulation:
        verdict: Text = simulation.verdict
        if unseen:
            verdict = "run for this report, and no part of what was signed"
        elif simulation.confirms_first_order or simulation.contradicts_first_order:
            verdict = Styled("good" if simulation.confirms_first_order else "warn", verdict)
        caveat = "; no finite variance, so u does not hold" * (not simulation.finite_variance)
        ways.append(("Monte Carlo (JCGM 101)", simulation.u, [verdict, caveat]))
    else:
        ways.append(("Monte Carlo (JCGM 101)", None, f"gave no answer. {not_simulated}"))
    heading: Text = [u, in_unit("", evaluation.unit)]
    yield Table(
        [Column("Way to combine"), Column(heading, number=True), Column("", share=1)],
        [ReportRow([way, significant(its_u, 4), remark]) for way, its_u, remark in ways],
        together=True,
    )
    yield Paragraph(
        agreement(evaluation, evaluation.kragten, power_law, None if unseen else simulation)
    )
    if simulation:
        intervals = {
            "First order": simulation.first_order,
            "Symmetric": simulation.symmetric,
            "Shortest": simulation.shortest,
        }
        facts = [
            ("Coverage", f"{figure(as_percent(simulation.probability))} %"),
            *(
                (name, interval_text(ends, simulation.tolerance, evaluation.unit))
                for name, ends in intervals.items()
            ),
            ("Gap allowed", with_unit(figure(simulation.tolerance), evaluation.unit)),
            ("Trials", f"{simulation.trials:,}, seed {simulation.seed}"),
            ("Outside the domain", f"{simulation.failed:,}" if simulation.failed else ""),
        ]
        notes = [Paragraph(note, note=True) for note in simulation.notes]
        chart = monte_carlo_histogram(evaluation, simulation)
        yield Beside([plot(chart, height=220)], [Facts(facts), *notes])
