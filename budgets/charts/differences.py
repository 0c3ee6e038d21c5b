"""The differences between two samples."""

from collections.abc import Sequence

from budgets.charts.chart import Chart, Spec, axis, named_axis, plain
from budgets.charts.colours import ACCENT, INK, MUTED, NEUTRAL, tint
from labunc.metrology.comparison import Difference
from labunc.metrology.statement import significant, to_uncertainty

_MARKS = {
    "significant": (ACCENT, ACCENT, "diamond"),
    "significant only on its own": (ACCENT, "#fff", "diamond"),
    "not significant": (MUTED, "#fff", "circle"),
}


def difference_chart(rows: Sequence[tuple[str, Difference, str]], a: str, b: str) -> Chart:
    """Plot each analyte's difference and verdict, in per cent so that all share one axis."""
    values = [one.in_percent(one.value) for _, one, _ in rows]
    widths = [one.in_percent(one.U) for _, one, _ in rows]
    unshared = [one.in_percent(one.U_independent) for _, one, _ in rows]

    def points(verdict: str) -> Spec:
        places = [place for place, row in enumerate(rows) if row[2] == verdict]
        line, fill, shape = _MARKS[verdict]
        return {
            "mode": "markers",
            "name": verdict.capitalize(),
            "x": [values[place] for place in places],
            "y": places,
            "error_x": {
                "array": [widths[place] for place in places],
                "color": line,
                "thickness": 1.5,
                "width": 4,
            },
            "marker": {
                "symbol": shape,
                "size": 9,
                "color": fill,
                "line": {"color": line, "width": 1.5},
            },
            "hovertext": [plain(f"{rows[at][0]}: {rows[at][1].statement}") for at in places],
        }

    bands = {
        "type": "bar",
        "orientation": "h",
        "name": "If nothing cancelled",
        "base": [value - width for value, width in zip(values, unshared, strict=True)],
        "x": [2 * width for width in unshared],
        "y": list(range(len(rows))),
        "width": 0.46,
        "marker": {"color": tint(NEUTRAL, 0.72)},
    }
    reach = max(
        abs(value) + max(both) for value, *both in zip(values, widths, unshared, strict=True)
    )
    title = f"{plain(a, 30)} − {plain(b, 30)} (% of their mean)"
    return Chart(
        f"{a} − {b}, with its expanded uncertainty, for each analyte",
        [bands, *(points(verdict) for verdict in _MARKS if any(verdict == r[2] for r in rows))],
        {
            "xaxis": axis(
                title, range=[-1.06 * reach, 1.06 * reach], zeroline=True, zerolinecolor=INK
            ),
            "yaxis": named_axis([plain(row[0], 28) for row in rows], downwards=True),
            "showlegend": True,
        },
        ["Analyte", "Difference (%)", "U (%)", "U if nothing cancelled (%)", "Verdict"],
        [
            (name, to_uncertainty(value, U), significant(U, 2), significant(wide, 2), verdict)
            for (name, _, verdict), value, U, wide in zip(
                rows, values, widths, unshared, strict=True
            )
        ],
        height=110 + 32 * len(rows),
    )
