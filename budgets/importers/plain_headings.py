"""Reads the headings of a table that a person made: "Cu signal 2", "Nominal (µg/L)"."""

import re
from collections.abc import Sequence
from dataclasses import replace

from budgets.importers.columns import OF_ROW, REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.headings import (
    CONCENTRATION_UNIT,
    SIGNAL_UNIT,
    dilution_columns,
    element_of,
    folded,
    key,
    names_internal_standard,
    split_unit,
)
from budgets.importers.table import columns_named

_OF_ROW = {
    Role.NAME: (
        *("name", "samplename", "solutionname", "solution", "sample", "sampleid", "samplecode"),
        *("solutionlabel", "label", "id", "probe", "probenname"),
    ),
    Role.TYPE: ("kind", "type", "sampletype", "typ"),
    Role.ANALYTE: (
        *("analyte", "analytename", "element", "isotope", "line", "analyt"),
        *("compound", "compoundname", "component", "componentname"),
    ),
    Role.UNIT: ("unit", "units", "einheit"),
    Role.REPLICATE: ("replicate", "rep"),
    Role.REJECTED: ("rejected",),
}
# In order of preference, where a table has several.
_SIGNALS = ("signal", "intensity", "cps", "counts", "peak area", "area", "absorbance", "response")
_SIGNAL = "|".join(_SIGNALS)
_CONCENTRATION = r"conc\.?|concentration|konzentration"
_NOMINAL = (
    rf"nominal(?: (?:{_CONCENTRATION}))?"
    rf"|(?:standard|std\.?|exp\.?|expected|known|theoretical|true) ?(?:{_CONCENTRATION})"
)
_ADDED = (
    rf"(?:(?:amount|standard|std\.?|{_CONCENTRATION}) )?(?:added|addition)"
    rf"(?: (?:{_CONCENTRATION}))?|spike (?:added|level|{_CONCENTRATION})"
)
_QUANTITIES = tuple(
    (role, re.compile(rf"(?:(.*?) )??({words})(?: ?(\d+))?", re.IGNORECASE))
    for role, words in (
        (Role.ADDED, _ADDED),
        (Role.NOMINAL, _NOMINAL),
        (Role.CONCENTRATION_RSD, r"conc(?:\.|entration)? %?rsd"),
        (Role.SIGNAL_RSD, rf"(?:(?:{_SIGNAL}) )?%?rsd(?: ?%)?"),
        (Role.CONCENTRATION_SD, r"conc(?:\.|entration)? sd"),
        (Role.SIGNAL_SD, rf"(?:{_SIGNAL}) sd"),
        (Role.SIGNAL, _SIGNAL),
        (Role.CONCENTRATION, _CONCENTRATION),
        (Role.COUNT, r"replicates"),
        (Role.FLAG, r"flags?"),
    )
)
# Words that say which kind of figure a column holds. What has one in it is no analyte.
_NO_ANALYTE = re.compile(
    r"exp|expected|std|standard|ref|reference|qual|qualifier|quant|quantifier|quan|target|calc"
    r"|calculated|final|actual|meas|measured|found|corr|corrected|adj|adjusted|net|raw|rel|relative"
    r"|abs|absolute|norm|normali[sz]ed|mean|average|avg|median|min|max|sd|stdev|dev|rsd|cv|se|error"
    r"|uncertainty|lod|loq|mdl|dl|rl|limit|recovery|accuracy|ratio|result|results|amount|value|peak"
    r"|height|width|noise|background|bkg|blank|spike|spiked|added|sample|stock|diluted|undiluted"
    r"|dilution|level|rep|replicate|run|injection|inj|analyte|compound|component|conc|area|signal"
)
_ALONE_NO_ANALYTE = re.compile(r"total|sum|ion|ms|uv|user|\d*")
_BARE_LINE = re.compile(r"\d{0,3} ?[A-Za-z]{1,2}(?:[ -]?\d+(?:[.,]\d+)?(?: ?nm)?)?(?: ?[(\[].*)?")
_OTHER_UNIT = re.compile(r"[mµμuk]?[lg]|min|s|h|°?c|m?v", re.IGNORECASE)


def guess_columns(headings: Sequence[str]) -> tuple[list[Column], list[str]]:
    """Guess the columns from their headings, and list what had to be assumed."""
    keys = [key(heading) for heading in headings]
    columns = columns_named(keys, _OF_ROW)
    columns += [Column(index, Role.DILUTION) for index in dilution_columns(keys)[:1]]
    taken = {column.index for column in columns}
    is_long = any(column.role is Role.ANALYTE for column in columns)
    bare = []
    for index, heading in enumerate(headings):
        if index in taken:
            continue
        if column := _column(index, heading[:200], is_long):
            columns.append(column)
        elif not is_long and _is_bare_line(heading[:200]):
            bare.append(Column(index, Role.SIGNAL, heading))
    assumed = []
    if not is_long:
        # Beside columns of signals, one concentration for the whole row is that of a standard.
        columns = [
            replace(c, role=Role.NOMINAL) if c.role is Role.CONCENTRATION and not c.analyte else c
            for c in columns
        ]
    if bare and not any(column.role in RESULTS and column.analyte for column in columns):
        are_signals = any(column.role in (Role.NOMINAL, Role.ADDED) for column in columns)
        role = Role.SIGNAL if are_signals else Role.CONCENTRATION
        columns += [replace(column, role=role) for column in bare]
        assumed.append(
            f'Columns such as "{bare[0].analyte}" do not say what they hold, and were read as '
            f"{role}s. If they are not, map the columns."
        )
    # "Acid added" is about no analyte of the table.
    measured = {"", *(folded(c.analyte) for c in columns if c.role in RESULTS)}
    columns = [c for c in columns if c.role is not Role.ADDED or folded(c.analyte) in measured]
    columns, choices = _one_quantity_each(columns, headings)
    return columns, assumed + choices


def names_quantity(heading: str) -> bool:
    return _quantity(split_unit(heading[:200])[0]) is not None


def names_nominal(heading: str) -> bool:
    return bool(re.search(_NOMINAL, heading.replace("_", " "), re.IGNORECASE))


def has_unclear_columns(headings: Sequence[str], columns: Sequence[Column]) -> bool:
    """Whether it is open whose figures a column holds, or whether columns are replicates."""
    if not any(column.role is Role.ANALYTE for column in columns):
        results = [column for column in columns if column.role in RESULTS]
        analytes = {
            c.analyte for c in results if c.analyte and not names_internal_standard(c.analyte)
        }
        named = {column.role for column in results if column.analyte in analytes}
        unnamed = {column.role for column in results if not column.analyte}
        if not analytes or (unnamed and (len({c.analyte for c in results}) > 2 or unnamed & named)):
            return True
    return any(
        not _are_replicates(group, headings)
        for group in _by_meaning(columns).values()
        if len(group) > 1
    )


def _column(index: int, heading: str, is_long: bool) -> Column | None:
    words, unit = split_unit(heading.replace("_", " "))
    is_signal = bool(SIGNAL_UNIT.fullmatch(unit))
    if not is_signal and not CONCENTRATION_UNIT.fullmatch(unit):
        words, unit = (words, unit) if _quantity(words) else (heading.replace("_", " "), "")
    if found := _quantity(words):
        role, analyte, _, number = found
        is_share = role is Role.SIGNAL and CONCENTRATION_UNIT.fullmatch(unit)  # "Area (%)"
        is_no_level = role is Role.ADDED and unit and not CONCENTRATION_UNIT.fullmatch(unit)
        if is_share or is_no_level or (analyte and (is_long or not _is_analyte(analyte))):
            return None
        return Column(index, REPLICATE_OF.get(role, role) if number else role, analyte, unit)
    if unit and not is_long and _is_analyte(words) and (unit != "%" or element_of(words)):
        return Column(index, Role.SIGNAL if is_signal else Role.CONCENTRATION, words, unit)
    return None


def _quantity(words: str) -> tuple[Role, str, str, str] | None:
    """Split a heading into its role, its analyte, the word for its quantity, and its number."""
    for role, pattern in _QUANTITIES:
        if match := pattern.fullmatch(words):
            return role, match[1] or "", match[2].casefold(), match[3] or ""
    return None


def _is_analyte(name: str) -> bool:
    words = [word for word in re.findall(r"[^\W\d_]+", folded(name)) if not element_of(word)]
    if names_internal_standard(name):
        return True
    return not (any(map(_NO_ANALYTE.fullmatch, words)) or _ALONE_NO_ANALYTE.fullmatch(key(name)))


def _is_bare_line(heading: str) -> bool:
    """Whether the heading is an element alone, and not a symbol such as "V (mL)"."""
    is_line = element_of(heading) and _BARE_LINE.fullmatch(heading)
    return bool(is_line) and not _OTHER_UNIT.fullmatch(split_unit(heading)[1])


def _by_meaning(columns: Sequence[Column]) -> dict[tuple[Role, str], list[Column]]:
    groups: dict[tuple[Role, str], list[Column]] = {}
    for column in columns:
        if column.role not in OF_ROW:
            groups.setdefault((column.role, folded(column.analyte)), []).append(column)
    return groups


def _words(heading: str) -> tuple[str, str]:
    """Return a heading's word for its quantity, and its number."""
    text = heading[:200].replace("_", " ")
    found = _quantity(split_unit(text)[0]) or _quantity(text)
    return found[2:] if found else ("", "")


def _one_quantity_each(
    columns: list[Column], headings: Sequence[str]
) -> tuple[list[Column], list[str]]:
    """Of columns with one meaning, keep those of one quantity and unit. They are replicates."""
    kept = [column for column in columns if column.role in OF_ROW]
    mean_of = {replicate: mean for mean, replicate in REPLICATE_OF.items()}
    by_index = {column.index: column for column in columns}
    choices = []
    for group in _by_meaning(
        [replace(c, role=mean_of.get(c.role, c.role)) for c in columns]
    ).values():
        kinds = {c.index: (_words(headings[c.index])[0], folded(c.unit)) for c in group}
        best = min(
            kinds.values(), key=lambda kind: _SIGNALS.index(kind[0]) if kind[0] in _SIGNALS else 0
        )
        is_result = group[0].role in RESULTS
        same = [by_index[i] for i, kind in kinds.items() if _is_alike(kind, best) or not is_result]
        if others := [i for i in kinds if by_index[i] not in same]:
            choices.append(
                f'"{headings[same[0].index]}" and "{headings[others[0]]}" are different '
                "quantities. The first was taken; to take the other, map the columns."
            )
        means = [column for column in same if column.role in REPLICATE_OF]
        kept += [
            replace(c, role=REPLICATE_OF[c.role]) if c in means and means[1:] else c for c in same
        ]
    return sorted(kept, key=lambda column: column.index), choices


def _is_alike(a: tuple[str, str], b: tuple[str, str]) -> bool:
    """Whether two columns have one quantity and unit. Often only the first states the unit."""
    return a[0] == b[0] and (a[1] == b[1] or not (a[1] and b[1]))


def _are_replicates(group: list[Column], headings: Sequence[str]) -> bool:
    """Whether the columns are numbered 1, 2, 3, or have one heading and stand side by side."""
    numbers = [_words(headings[column.index])[1] for column in group]
    if group[0].role is Role.FLAG:
        return True
    if group[0].role not in REPLICATE_OF.values():
        return False
    if all(numbers):
        return len(set(map(int, numbers))) == len(group) and max(map(int, numbers)) <= 2 * len(
            group
        )
    return not any(numbers) and group[-1].index - group[0].index == len(group) - 1
