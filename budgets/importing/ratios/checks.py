"""Adds to a plan the questions that are open, and the points that the user has to confirm."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from budgets.domain.entries import entry_key
from budgets.domain.run_data import RunData
from budgets.importers.headings import element_of
from budgets.importing.ratios import roles
from budgets.importing.ratios.plan import RatioPlan
from budgets.runs.services.run_rows import MAX_DETERMINATIONS
from labunc.metrology.statement import significant
from labunc.wording import some_of

_MOST_BIAS = 1.25  # beyond this factor the standard's ratio is not the certified one


def checked(plan: RatioPlan, data: RunData) -> RatioPlan:
    problems = (*_questions(plan), *_isotopes(plan), *_portions(plan, data), *plan.problems)
    if not problems and not plan.figures:
        problems = ("Nothing of this file would enter the run.",)
    doubts = (*plan.doubts, *_implausible(plan), *_pairing(plan), *_replaced(plan, data))
    return replace(plan, problems=problems, doubts=doubts, notes=(*plan.notes, *_notes(plan)))


def _questions(plan: RatioPlan) -> Iterator[str]:
    if not plan.columns:
        yield (
            f"The file holds neither ratios nor signals of two isotopes of "
            f"{some_of(plan.definition.lines_of)}."
        )
        return
    if symbols := some_of(name for name, take in plan.takes.items() if not take):
        yield f'What does the file give for {symbols}? Choose under "Symbols".'
    if analytes := some_of(dict.fromkeys(one.analyte for one in plan.ratios if not one.isotopes)):
        yield f'Which isotopes make the ratios of {analytes}? Choose them under "Isotopes".'
    rows = [row for row in plan.rows if not row.left_out]
    if names := some_of(dict.fromkeys(row.source.name for row in rows if not row.role)):
        yield f'The file does not say what these are: {names}. Choose under "Solutions".'
    unnamed = (row.source.name for row in rows if row.role in roles.OF_SAMPLE and not row.sample)
    if names := some_of(dict.fromkeys(unnamed)):
        yield f'Which sample is in {names}? Name it under "Solutions".'


def _isotopes(plan: RatioPlan) -> Iterator[str]:
    chosen = defaultdict(list)
    for one in plan.ratios:
        if one.isotopes in plan.columns:
            chosen[one.analyte].append(plan.columns[one.isotopes])
    for analyte, columns in chosen.items():
        if any(column.element != element_of(analyte) for column in columns):
            yield f"Choose isotopes of {analyte} for its ratios."
        elif len({one.under for one in columns}) > 1 or len(set(columns)) < len(columns):
            yield f"The ratios of {analyte} must be of different isotopes, all to the spike's."


def _portions(plan: RatioPlan, data: RunData) -> Iterator[str]:
    entered = Counter(one.sample.code for one in data.determinations)
    for sample in sorted(plan.samples - {""}):
        given = {r.portion for r in plan.rows if r.is_used and r.sample == sample and r.portion}
        numbers = given | set(range(1, entered[sample] + 1))
        if numbers != set(range(1, min(len(numbers), MAX_DETERMINATIONS) + 1)):
            yield f"Number the portions of {sample} 1, 2, 3, without a gap."


def _implausible(plan: RatioPlan) -> Iterator[str]:
    """Catch isotopes that are the wrong way round, and blends that were taken for unspiked."""
    for one in plan.ratios:
        means = defaultdict(list)
        for figure in plan.figures:
            role, _, ratio = plan.takes[figure.symbol.name].partition(".")
            if isinstance(figure.value, list) and (figure.analyte, ratio) == (
                one.analyte,
                one.ratio,
            ):
                means[role].append(figure.mean)
        factors = [one.certified / x for x in means[roles.MASS_BIAS] if one.certified]
        if far := [k for k in factors if not 1 / _MOST_BIAS < k < _MOST_BIAS]:
            yield (
                f"The mass-bias factor of {one.isotopes} would be {significant(far[0])}. Are the "
                "isotopes the right way round, and is the certified ratio theirs?"
            )
        pairs = ((roles.SAMPLE_BLEND, roles.SAMPLE), (roles.STANDARD_BLEND, roles.STANDARD))
        for blend, unspiked in pairs if one.ratio == roles.REFERENCE else ():
            top = max(means[unspiked], default=float("inf"))
            if any(not (one.spike or 0) < x < top for x in means[blend]):
                yield (
                    f"A blend's {one.isotopes} does not lie above the spike's ratio and below the "
                    "unspiked one. The spike isotope must be the second, and each solution what "
                    "it is marked as."
                )
                break


def _pairing(plan: RatioPlan) -> Iterator[str]:
    rows = [row for row in plan.rows if row.is_used and row.role in roles.OF_SAMPLE and row.sample]
    blends, unspiked = ({r.sample for r in rows if r.role == role} for role in roles.OF_SAMPLE)
    if blends and unspiked and (single := sorted(blends ^ unspiked)):
        yield (
            f"The file has only a blend, or only the unspiked sample, of {some_of(single)}. "
            "Give both the same sample code, or enter the other later."
        )
    twice = {(one.sample, one.portion) for one in plan.figures if one.field == "b" and one.value}
    unnumbered = (
        row.sample
        for row in rows
        if row.role == roles.SAMPLE_BLEND
        and (row.sample, row.portion) in twice
        and not (row.source.blend.portion or roles.read_name(row.source.name).portion)
        and not any(other.sample == row.sample and (other.portion or 1) > 1 for other in rows)
    )
    if samples := some_of(dict.fromkeys(unnumbered)):
        yield (
            f"Two readings of {samples} are taken as aliquots of one blend. If they were weighed "
            "separately, give them the portions 1 and 2."
        )


def _replaced(plan: RatioPlan, data: RunData) -> Iterator[str]:
    stored = {(one.sample.code, one.number): one.entries for one in data.determinations}
    stored["", 0] = data.entries
    symbols = (
        one.symbol.name
        for one in plan.figures
        if stored.get((one.sample, one.portion), {}).get(
            entry_key(one.symbol.name, one.field, one.analyte), one.value
        )
        != one.value
    )
    if names := some_of(dict.fromkeys(symbols)):
        yield f"The run already has other figures for {names}. They are replaced."


def _notes(plan: RatioPlan) -> Iterator[str]:
    read = {one.analyte for one in plan.ratios}
    if plan.columns and (absent := some_of(a for a in plan.definition.lines_of if a not in read)):
        yield f"The file gives nothing for {absent}."
    if not plan.export.holds_ratios:
        has_blank = any(row.is_used and row.role == roles.BLANK for row in plan.rows)
        less = "each less the mean of the last blank before it" if has_blank else "less no blank"
        yield (
            f"Ratios are formed replicate by replicate from the signals, {less}. Dead time and "
            "interferences must have been corrected at the instrument."
        )
