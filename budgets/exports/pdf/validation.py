"""The software validation report (ISO/IEC 17025, 7.11.2)."""

import platform
from collections.abc import Iterator
from datetime import datetime
from importlib.metadata import version

from budgets.exports import worked_examples
from budgets.exports.pdf.approval import moment
from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Notice,
    Paragraph,
    Report,
    ReportRow,
    Statement,
    Styled,
    Table,
)
from budgets.exports.worked_examples import Example, Figure
from labunc import __version__
from labunc.metrology.statement import figure

NAMES = {
    "value": "result",
    "u": "standard uncertainty u",
    "dof": "effective degrees of freedom",
    "k": "coverage factor k",
    "U": "expanded uncertainty U",
    "probability": "probability of conformity",
    "acceptance_lower": "lower acceptance limit",
    "acceptance_upper": "upper acceptance limit",
    "residual_sd": "residual standard deviation",
    "u_intercept": "u of the intercept",
    "u_slope": "u of the slope",
    "correlation": "correlation of intercept and slope",
    "lod": "limit of detection",
    "loq": "limit of quantification",
    "rms_bias": "root mean square of the bias",
    "u_cref": "u of the reference values",
    "u_bias": "u of the bias",
    "u_rw": "within-laboratory reproducibility",
    "monte_carlo_u": "Monte Carlo, u",
    "monte_carlo_low": "Monte Carlo, lower end of the interval",
    "monte_carlo_high": "Monte Carlo, upper end of the interval",
}
METHOD = (
    "Each worked example was computed afresh by this installation. Published is the figure that "
    "the source prints, often from rounded steps; most were read from transcriptions, not from "
    "the standards themselves, and each attached file says where. Expected is the answer at full "
    "precision, from the GTC library or from a closed formula. Computed must equal Expected to "
    f"a relative {figure(worked_examples.TOLERANCE)}, or "
    f"{figure(worked_examples.ITERATED_TOLERANCE)} for the fit that is found by iteration. "
    "A Monte Carlo figure must lie within "
    f"{figure(worked_examples.SIMULATED_TOLERANCE)} u of the published one. This shows that the "
    "calculations are right for these cases. It says nothing of the laboratory’s methods or data."
)


def validation_report(examples: list[Example], by: str, time: datetime) -> Report:
    return Report(
        kind="Software validation",
        title=f"labunc {__version__} against published worked examples",
        number=f"V-{time:%Y%m%d-%H%M%S}",
        digest=worked_examples.digest_of(examples),
        time=time,
        blocks=list(_blocks(examples, by, time)),
        marks=[] if _passed(examples) else ["VALIDATION FAILED"],
        attachments={f"{example.name}.json": example.content for example in examples},
    )


def _passed(examples: list[Example]) -> bool:
    return bool(examples) and all(example.agrees for example in examples)


def _blocks(examples: list[Example], by: str, time: datetime) -> Iterator[Block]:
    if _passed(examples):
        count = sum(len(example.comparisons) for example in examples)
        remark = f"All {count} figures of {len(examples)} worked examples agree."
        yield Statement("Passed", remark, tone="good")
    else:
        failed = ", ".join(one.name for one in examples if not one.agrees) or "none were found"
        remark = f"Examples that disagree: {failed}. Do not report results from this installation."
        yield Statement("Failed", remark, tone="bad")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pint"))
    yield Facts(
        [
            ("Prepared by", f"{by}, {moment(time)}"),
            ("Software", f"labunc {__version__}, Python {platform.python_version()}, {libraries}"),
            ("System", f"{platform.system()}, {platform.machine()}"),
        ]
    )
    yield Paragraph(METHOD)
    yield Table(
        [Column("Example"), Column("Source", share=1), Column("Figures", True), Column("Verdict")],
        [
            ReportRow([e.name, e.source, str(len(e.comparisons)), _verdict(e.agrees)])
            for e in examples
        ],
    )
    yield Heading("Figure by figure")
    for example in examples:
        yield from _example(example)
    yield Paragraph("Accepted for use by (name, date, signature):\n\n\n")


def _example(example: Example) -> Iterator[Block]:
    yield Heading(example.source, level=2)
    yield Paragraph(f"{example.name}. {example.note}", note=True, leads=True)
    if example.fault:
        yield Notice(f"It could not be computed. {example.fault}", "bad")
        return
    figures = [Column(name, True, share=2) for name in ("Published", "Expected", "Computed")]
    rows = [
        ReportRow(
            [
                NAMES.get(
                    one.name, one.name.replace("_", " ") if " " not in one.name else one.name
                ),
                "" if one.published is None else _written(one.published),
                _written(one.expected),
                _written(one.computed),
                _verdict(one.agrees),
            ]
        )
        for one in example.comparisons
    ]
    columns = [Column("Figure", share=3.4), *figures, Column("Verdict", True, share=1.2)]
    yield Table(columns, rows, small=True, together=len(rows) < 16)


def _written(given: Figure) -> str:
    if isinstance(given, bool):
        return "yes" if given else "no"
    if given is None:
        return "∞"
    return given if isinstance(given, str) else figure(given, 10)


def _verdict(agrees: bool) -> Styled:
    return Styled("good", "agrees") if agrees else Styled("bad", "DISAGREES")
