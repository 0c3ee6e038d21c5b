"""What the type or the name of a solution says that it is.

A type is one of few words. A name may be anything, and "Sauvignon blanc", "Control plot 3" and
"Standard Oil" are samples: an everyday word counts only among other words of the laboratory.
"""

import re
from functools import lru_cache

from budgets.importers.export import Kind, Purpose
from budgets.importers.headings import CONCENTRATION_UNIT, element_of, folded, key

Meaning = tuple[Kind, Purpose | None]

_BLANK = r"(?:blank|blk|blnk|blanc|blanco|bianco|blindwert|leerwert)"
_CAL = r"(?:cal|calib|calibration)"
_STANDARD = r"(?:std|stds|standard|calibrant|calibrator|[eé]talon)"
_CHECK = r"(?:check|chk|verification|ver|vrfy)"
_SPIKE = r"(?:spike|spiked|spk|fortified)"
_PREPARED = r"(?:method|meth|reagent|prep|preparation|procedural|procedure|digest|digestion|lab)"

# Matched against a type's letters, in this order.
_TYPES: tuple[tuple[str, Meaning], ...] = (
    (rf"{_PREPARED}+{_BLANK}|lrbd?|[mp]b|[mp]blk", (Kind.CHECK_BLANK, Purpose.METHOD_BLANK)),
    (
        rf"blkvrfy|[ic]cb|(?:initial|continuing|cont){_CAL}?{_BLANK}|(?:inst|instrument){_BLANK}",
        (Kind.CHECK_BLANK, Purpose.INSTRUMENT_BLANK),
    ),
    (
        rf"(?:fq|sq|qc|check|matrix|double|field|trip){_BLANK}|{_BLANK}{_CHECK}",
        (Kind.CHECK_BLANK, None),
    ),
    (rf"{_CAL}?{_BLANK}|zerostd", (Kind.BLANK, None)),
    (rf"{_CAL}?{_STANDARD}|{_CAL}", (Kind.STANDARD, None)),
    (
        rf"(?:ll)?[ic]cv.*|cc|qcs|drift{_CHECK}?|{_CHECK}{_STANDARD}|(?:{_STANDARD}|{_CAL}){_CHECK}"
        rf"|(?:initial|continuing){_CAL}{_CHECK}?",
        (Kind.CONTROL, Purpose.CALIBRATION_CHECK),
    ),
    (
        rf"lfb.?|lcsd?|lrbs|{_BLANK}{_SPIKE}|(?:lab)?{_SPIKE}{_BLANK}",
        (Kind.CONTROL, Purpose.SPIKED_BLANK),
    ),
    (
        rf"lfs?md?|msd?|(?:matrix|sample)?{_SPIKE}(?:sample|matrix|dup|duplicate|qc)?",
        (Kind.CONTROL, Purpose.SPIKED_SAMPLE),
    ),
    (r"[cs]?rm|(?:certified)?referencematerial", (Kind.CONTROL, Purpose.REFERENCE_MATERIAL)),
    (
        r"qc.*|(?:quality)?control|check|kontrolle|validation|(?:iso|dil|sq)std|ics(?:a|ab)?",
        (Kind.CONTROL, None),
    ),
    (r"rinse|wash|flush|solvent|bkgnd|sqistd|tune|tunecheck", (Kind.RINSE, None)),
    (
        r"samples?|samp|smp|unk|unknown|analyte|probe|spikeref|unspiked|dup|duplicate|muestra|[eé]chantillon",
        (Kind.SAMPLE, None),
    ),
)

# Searched for among a name's words, in this order. These mean one thing wherever they stand.
_ABBREVIATIONS: tuple[tuple[str, Meaning], ...] = (
    (r"[ic]cb", (Kind.CHECK_BLANK, Purpose.INSTRUMENT_BLANK)),
    (r"lrbd?", (Kind.CHECK_BLANK, Purpose.METHOD_BLANK)),
    (r"(?:ll)?[ic]cv|qcs", (Kind.CONTROL, Purpose.CALIBRATION_CHECK)),
    (r"lfbd?|lcsd?", (Kind.CONTROL, Purpose.SPIKED_BLANK)),
    (r"lfs?md?|matrix spike", (Kind.CONTROL, Purpose.SPIKED_SAMPLE)),
    (r"[cs]rm", (Kind.CONTROL, Purpose.REFERENCE_MATERIAL)),
)
# These count only if all the name's other words are in _FILLER.
_WORDS: tuple[tuple[str, Meaning], ...] = (
    (r"^(?:(?:acid|hno|hcl|di|mq|final) )?(?:rinse|wash|flush)$", (Kind.RINSE, None)),
    (rf"{_BLANK} ?{_SPIKE}|{_SPIKE} ?{_BLANK}", (Kind.CONTROL, Purpose.SPIKED_BLANK)),
    (
        rf"(?:{_PREPARED}|[mpr]) ?{_BLANK}|{_BLANK} {_PREPARED}|l{_BLANK}|^mb$",
        (Kind.CHECK_BLANK, Purpose.METHOD_BLANK),
    ),
    (rf"(?:inst|instrument|continuing) ?{_BLANK}", (Kind.CHECK_BLANK, Purpose.INSTRUMENT_BLANK)),
    (rf"^(?:{_CAL} ?)?(?:{_BLANK}|zero)$", (Kind.BLANK, None)),
    (rf"(?:{_CAL}|[a-z])?{_BLANK}", (Kind.CHECK_BLANK, None)),
    (
        rf"cv|drift|(?:{_STANDARD}|{_CAL}) ?{_CHECK}|{_CHECK} ?{_STANDARD}",
        (Kind.CONTROL, Purpose.CALIBRATION_CHECK),
    ),
    (r"reference material", (Kind.CONTROL, Purpose.REFERENCE_MATERIAL)),
    (r"^msd?$", (Kind.CONTROL, Purpose.SPIKED_SAMPLE)),
    (rf"[lmh]?qc|{_CHECK}|control|ics(?:a|ab)", (Kind.CONTROL, None)),
    (rf"{_CAL}?{_STANDARD}|{_CAL}", (Kind.STANDARD, None)),
)
_FILLER = re.compile(
    rf"[^\W\d_]|{_CAL}|{_STANDARD}|{_CHECK}|qc|pp[mbtq]|[munpμ]?(?:g|mol|m)(?:m?l)?|[mdμu]l|kg"
    r"|low|lo|mid|med|medium|high|hi|top|level|lvl|lev|point|pt|no|nr|mix|mixed|multi|element"
    r"|new|old|fresh|initial|final|start|end|continuing|rep|dup|rerun|repeat|ext|int|second|source"
    r"|acid|hno|hcl|water|di|mq|solvent|matrix|field|trip|filter|double|solution|soln|sample"
    r"|quality|reference|ref|curve|trace|major|majors|metals|anion|anions|cation|cations|zero"
)
_ACID = re.compile(r"[\d.,]+ ?% ?(?:hno3|hcl)")
_LEVEL = re.compile(rf"[\d.,]+ ?(?:{CONCENTRATION_UNIT.pattern})", re.IGNORECASE)
_SPIKED = re.compile(rf"(.+?)[\s_+(-]+(?:msd?|lfs?md?|(?:matrix )?{_SPIKE})(?: ?(?:dup|\d))?\)?")


@lru_cache(maxsize=1024)
def meaning_of_type(word: str) -> Meaning | None:
    """Read a type, if need be without what follows in brackets: "Standard(Calc.Point)"."""
    spellings = (re.sub(r"\d", "", key(text)) for text in (word, word.partition("(")[0]))
    found = (m for letters in spellings for words, m in _TYPES if re.fullmatch(words, letters))
    return next(found, None)


@lru_cache(maxsize=1024)
def meaning_of_name(name: str, strictly: bool = False) -> Meaning:
    """Read a name. `strictly` is for one that would overrule its type, and must leave no doubt."""
    name = folded(re.sub(r"(?<=Cal|cal|Std|std)(?=[A-Z]\b)", " ", name))  # "CalF" is no calf
    words = " ".join(re.findall(r"[^\W\d_]+", name))
    if _ACID.fullmatch(name):
        return Kind.BLANK, None
    if _LEVEL.fullmatch(name):
        return Kind.STANDARD, None
    for patterns in (_ABBREVIATIONS, _WORDS):
        for pattern, meaning in patterns:
            if not (found := re.search(rf"\b(?:{pattern})\b", words)):
                continue
            others = (words[: found.start()] + words[found.end() :]).split()
            is_plain = all(_FILLER.fullmatch(word) or element_of(word) for word in others)
            if _is_a_code(found[0], name) or (strictly and found[0] == "control"):
                continue
            is_distinct = patterns is _ABBREVIATIONS or found[0] in ("blank", "blk", "qc", "std")
            if is_plain or (is_distinct and not strictly):
                return meaning
    return Kind.SAMPLE, None


def _is_a_code(word: str, name: str) -> bool:
    """Whether two letters are a site's initials, as in "MS-4" and "MB-2041"."""
    if word in ("ms", "msd"):
        return name != word
    return word in ("mb", "cv") and bool(re.match(rf"{word}\W*\d\d", name))


def spiked_name(name: str) -> str:
    """Return the key of "Well 3" for "Well 3 MS" or "Well 3 + spike"; else ""."""
    match = _SPIKED.fullmatch(folded(name))
    return key(match[1]) if match else ""
