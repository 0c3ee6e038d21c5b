"""All the evidence on a method's uncertainty, and the verdict in words."""

from collections.abc import Iterable, Iterator, Sequence

from budgets.assembly.method_records import MethodRecords
from budgets.claims.references import BLUNDER, ReferenceScorer, Scored
from budgets.claims.scatter import Scatter, ScatterChecker
from budgets.claims.statement import (
    MATERIAL,
    PROFICIENCY,
    AnalyteUncertainty,
    ClaimEvidence,
    ScatterComparison,
)
from budgets.claims.stored_results import StoredResults
from budgets.claims.variance_parts import Achieved
from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import NOW, ControlChart
from labunc.metrology import uncertainty_checks as checks
from labunc.metrology.statement import significant
from labunc.metrology.uncertainty_verdict import (
    FALSE_ALARMS,
    MATTERS,
    Judgement,
    Verdict,
    chance_of_more,
    judge,
    largest_factor,
    with_doubts,
)
from labunc.wording import all_of, some_of

ACTION = 3  # a score from which ISO 13528 asks for action
_SEEN = {
    checks.TRUENESS: "results lie {} times as far from their reference values as predicted",
    checks.BETWEEN_REFERENCES: "errors differ between rounds {} times as much as U allows",
    checks.CONTROLS: "control results scatter {} times as much as the budgets predict",
    checks.DUPLICATES: "duplicates differ {} times as much as the budgets predict",
}


def evidence_on(
    claimed: Sequence[AnalyteUncertainty],
    k_normal: float,
    stored: StoredResults,
    achieved: Achieved,
) -> ClaimEvidence:
    """Score reference values against what is `claimed`, and scatter against today's budgets."""
    records, definition = MethodRecords(stored.version.method_id), stored.version.definition
    claims, charts = {one.analyte: one for one in claimed}, records.charts().values()
    scored: list[Scored] = []
    counted: list[checks.Check] = []
    for name in {**definition.lines_of, **claims}:
        prediction = achieved.predictions.get(name)
        corrects = bool(prediction and prediction.corrects_recovery)
        scorer = ReferenceScorer(records, name, claims.get(name), k_normal, corrects, stored.since)
        own, of_references = scorer.scored()
        scored += own
        counted += of_references
    scatter = [
        one
        for of in achieved.analytes
        if (prediction := achieved.predictions.get(of.analyte))
        for one in ScatterChecker(records, stored, of.analyte, of.unit, prediction).checked(
            [chart for chart in charts if chart.analyte == of.analyte]
        )
    ]
    comparisons = [_comparison(one, len(scatter)) for one in scatter]
    judgement = with_doubts(
        judge(counted + [one.check for one in scatter if not one.note]),
        {one.analyte for one in comparisons if one.exceeds and one.counted},
    )
    studies = [*records.studies(kinds.PROFICIENCY), *records.studies(kinds.MATERIAL)]
    simulated = {study.pk for study in studies if study.simulated}
    return ClaimEvidence(
        verdict=judgement.verdict,
        line=_line(judgement, _amounts(scored, scatter), bool(claims)),
        remarks=[
            *_remarks(judgement, list(claims), scored, comparisons),
            *_on_baselines(charts, scatter),
        ],
        by_analyte={name: judgement.by_analyte.get(name, Verdict.UNDECIDED) for name in claims},
        scores=[one.score for one in scored],
        scatter=comparisons,
        simulated=any(one.score.study_id in simulated for one in scored)
        or any(one.simulated for one in scatter),
    )


def _comparison(one: Scatter, among: int) -> ScatterComparison:
    check, predicted = one.check, one.predicted_percent
    far = f"{one.blunders} far beyond the others left out." if one.blunders else ""
    return ScatterComparison(
        analyte=check.analyte,
        name=one.name,
        results=one.results,
        dof=check.dof,
        observed_percent=None if predicted is None else predicted * check.ratio,
        predicted_percent=predicted,
        ratio=check.ratio,
        factor=max(check.factor, 1.0),
        exceeds=check.ratio >= MATTERS and chance_of_more(check) < FALSE_ALARMS / among,
        counted=not one.note,
        note=" ".join(filter(None, (one.note, far))),
    )


def _amounts(scored: Sequence[Scored], scatter: Sequence[Scatter]) -> str:
    """Say how much independent evidence there is."""

    def occasions(kind: str) -> int:
        return len({one.occasion for one in scored if one.deviation and one.score.kind == kind})

    amounts = (
        (occasions(PROFICIENCY), "proficiency round"),
        (occasions(MATERIAL), "reference material"),
        (_longest(scatter, checks.CONTROLS), "control run"),
        (_longest(scatter, checks.DUPLICATES), "duplicate"),
    )
    said = [f"{count:,} {what}{'s' * (count > 1)}" for count, what in amounts if count]
    return all_of(said) if said else ""


def _longest(scatter: Sequence[Scatter], kind: str) -> int:
    return max((s.results for s in scatter if s.check.kind == kind and not s.note), default=0)


def _on_baselines(charts: Iterable[ControlChart], scatter: Sequence[Scatter]) -> Iterator[str]:
    """Say why the precision and the verdict cite different numbers of control runs."""
    baselines = (chart.precision_baseline_at(NOW) for chart in charts)
    size = max((len(one.entries) for one in baselines if one.precision), default=0)
    runs = _longest(scatter, checks.CONTROLS)
    if runs and size and size != runs:
        yield (
            f"“Precision” cites {size:,} runs, the baseline that sets a control chart’s limits; "
            f"the verdict cites {runs:,}, since it takes the newest runs, in the baseline or not."
        )


def _line(judgement: Judgement, amounts: str, has_results: bool) -> str:
    check, verdict = judgement.check, judgement.verdict
    if not has_results:
        return "Not enough evidence: the method has no results that give a U."
    if check is None:
        if not amounts:
            return "Not enough evidence: no proficiency test, material or control tests this U."
        return f"Not enough evidence: scatter alone cannot show a bias (on {amounts})."
    seen = f"{_SEEN[check.kind].format(significant(check.ratio, 2))} (on {amounts})."
    if verdict is Verdict.TOO_SMALL:
        whose = f" for {some_of(judgement.only)}" if judgement.only else ""
        return f"U is too small{whose}: {f'for {check.analyte}, ' * _is_one_of(judgement)}{seen}"
    doubted = [name for name, own in judgement.by_analyte.items() if own is Verdict.IN_DOUBT]
    if doubted and verdict is not Verdict.IN_DOUBT:
        seen += f" For {some_of(doubted)}, the scatter puts it in doubt."
    return {
        Verdict.ABOUT_RIGHT: f"U is about right: {seen}",
        Verdict.LARGE_ENOUGH: f"U is large enough, and may be larger than it need be: {seen}",
        Verdict.TOO_LARGE: f"U is too large: {seen}",
        Verdict.IN_DOUBT: f"U is in doubt for its scatter, although {seen}",
        Verdict.UNDECIDED: f"Not enough evidence yet: {seen}",
    }[verdict]


def _is_one_of(judgement: Judgement) -> bool:
    """Whether the deciding check is of one among several analytes that failed."""
    return bool(judgement.check and judgement.check.analyte and len(judgement.only) > 1)


def _remarks(
    judgement: Judgement,
    analytes: Sequence[str],
    scored: Sequence[Scored],
    scatter: Sequence[ScatterComparison],
) -> Iterator[str]:
    check, verdict = judgement.check, judgement.verdict
    tested = {one.score.analyte for one in scored if one.deviation}
    if check and verdict is Verdict.TOO_SMALL:
        yield (
            f"To hold these errors, U would have to be {significant(check.factor, 2)} times as "
            "large. Look for a missing source, or a bias to correct."
        )
    elif check and verdict is Verdict.UNDECIDED:
        most = significant(max(largest_factor(check), 1), 2)
        yield (
            f"The true U may be up to {most} times the claimed one. A round or a material counts "
            "once, however many analytes or results it has; it usually takes six or more."
        )
    elif analytes and not tested:
        yield "Enter proficiency tests or results on reference materials as validation studies."
    if verdict in (Verdict.ABOUT_RIGHT, Verdict.LARGE_ENOUGH) and (
        unsettled := [
            name
            for name in analytes
            if name in tested and judgement.by_analyte.get(name) is Verdict.UNDECIDED
        ]
    ):
        yield f"That holds for the analytes together, but not yet for {some_of(unsettled)} alone."
    if tested and (untested := [name for name in analytes if name not in tested]):
        yield f"No reference value tests U for {some_of(untested)}."
    scores = [one.score for one in scored]
    if far := [
        one.analyte for one in scores if abs(one.zeta or 0) >= ACTION or one.note == BLUNDER
    ]:
        yield f"ζ reaches {ACTION} for {some_of(far)}: find the cause."
    widest = sorted((one for one in scatter if one.exceeds), key=lambda one: one.ratio)
    if ratios := {one.analyte: significant(one.ratio, 2) for one in widest}:
        wide = some_of(f"{name} ({ratio} times)" for name, ratio in reversed(ratios.items()))
        yield f"Controls or duplicates scatter clearly more than predicted for {wide}."
    if unscored := sum(not one.counted for one in scores):
        yield f"The verdict leaves out {unscored} of {len(scores)} scores; each says why."
