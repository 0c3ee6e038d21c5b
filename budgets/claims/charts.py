"""A statement's pictures: U against the level for each analyte, and the sources' shares."""

from math import log10, sqrt

import numpy as np

from budgets.charts.chart import Chart, Spec, axis, in_unit, level_axis, plain
from budgets.charts.colours import ACCENT, MUTED, SOURCE_COLOURS, tint
from budgets.charts.comparison import Share, SourceTable, Summary, source_table
from budgets.claims.bands import REACH, claimed_U
from budgets.claims.statement import AnalyteUncertainty, UncertaintyStatement
from labunc.metrology.statement import percent, significant, with_unit

TARGET = SOURCE_COLOURS["reference_recovery"]
LOQ_SHOWN_WITHIN = 1000  # a factor below the lowest result


def uncertainty_chart(of: AnalyteUncertainty) -> Chart:
    """The claim as a line over the levels that it covers, with its results, LOQ and target."""
    low, high = of.bands[0].low, of.bands[-1].high * REACH
    start = min(max(low / REACH, of.loq or 0), low)
    levels = sorted([*np.geomspace(start, high, 40).tolist(), *(one.level for one in of.bands)])
    curve = [100 * claimed_U(of, level) / level for level in levels]
    values, found = [x for x, _ in of.points], [100 * U / x for x, U in of.points]
    top = 1.15 * max(*curve, *found, of.target_percent or 0)
    traces: list[Spec] = [
        {
            "name": "Results",
            "mode": "markers",
            "x": values,
            "y": found,
            "marker": {"size": 5, "color": tint(ACCENT, 0.4), "line": {"color": ACCENT}},
            "hovertext": [
                plain(f"{with_unit(significant(x), of.unit)}: {percent(y)}")
                for x, y in zip(values, found, strict=True)
            ],
        },
        _line("Method", levels, curve, ACCENT, "none"),
    ]
    if of.loq and of.loq * LOQ_SHOWN_WITHIN > low:
        traces.append(_line("LOQ", [of.loq] * 2, [0, top], MUTED, "2,3"))
    span = [min(min(trace["x"]) for trace in traces), high]
    if of.target_percent:
        traces.append(_line("Target", span, [of.target_percent] * 2, TARGET, "6,4"))
    across = level_axis(in_unit(plain(of.analyte, 28), plain(of.unit)), span)
    # With a margin, or the LOQ would lie on the other axis.
    across["range"] = [log10(span[0] / 1.3), log10(high)] if across.get("type") else [0, high]
    return Chart(
        f"Relative expanded uncertainty of {of.analyte} against the level",
        traces,
        {
            "xaxis": across,
            "yaxis": axis("<i>U</i> (%)", range=[0, top]),
            "showlegend": True,
        },
        [in_unit("Result", of.unit), "U, relative"],
        [(significant(x), percent(y)) for x, y in zip(values, found, strict=True)],
        height=250,
    )


def _line(name: str, x: list[float], y: list[float], colour: str, dash: str) -> Spec:
    line = {"color": colour, "width": 1.6} | ({} if dash == "none" else {"dash": dash})
    return {"name": name, "mode": "lines", "x": x, "y": y, "line": line}


def shares_table(statement: UncertaintyStatement) -> SourceTable:
    """Analytes × sources, each analyte at the level where most of its results lie."""
    summaries = []
    for of in statement.analytes:
        band = of.usual
        shares = [
            Share(one.name, one.label, one.source, band.u * sqrt(share / 100), share)
            for one in statement.sources
            if (share := band.shares.get(one.name, 0)) > 0
        ]
        label = f"{of.analyte}, {with_unit(significant(band.level, 2), of.unit)}"
        summaries.append(Summary(label, band.level, band.u, band.U, of.unit, "", shares))
    return source_table(summaries)
