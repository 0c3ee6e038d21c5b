"""What a solution of an isotope dilution run can be, and what each symbol takes from one."""

import re
from typing import NamedTuple

from budgets.domain.definition import Definition, Symbol

SAMPLE_BLEND, SAMPLE, STANDARD_BLEND, STANDARD = (
    "sample_blend",
    "sample",
    "standard_blend",
    "standard",
)
SPIKE, MASS_BIAS, BLANK, OTHER = "spike", "mass_bias", "blank", "other"
OF_SAMPLE = (SAMPLE_BLEND, SAMPLE)
_MEASURED = {
    SAMPLE_BLEND: "Sample blend",
    SAMPLE: "Unspiked sample",
    STANDARD_BLEND: "Standard blend",
    STANDARD: "Unspiked standard",
    SPIKE: "Spike",
}
# Each is a ratio to the spike isotope.
REFERENCE = "reference"
RATIOS = {REFERENCE: "Reference isotope", "third": "Third isotope", "fourth": "Fourth isotope"}
WEIGHINGS = {"mass": "Mass", "spike": "Spike", "wet": "Wet mass", "dry": "Dry mass"}
NOT_READ = "none"

# By source, what a symbol can take: `ROLE.FIGURE`.
TAKES = {
    "isotope_ratio": {
        f"{role}.{ratio}": f"{solution}: {isotope.lower()}"
        for role, solution in _MEASURED.items()
        for ratio, isotope in RATIOS.items()
    },
    "mass_bias": {f"{MASS_BIAS}.{key}": f"Mass bias: {x.lower()}" for key, x in RATIOS.items()},
    "weighing": {
        f"{SAMPLE_BLEND}.mass": "Sample blend: mass of sample",
        f"{SAMPLE_BLEND}.spike": "Sample blend: mass of spike",
        f"{STANDARD_BLEND}.mass": "Standard blend: mass of standard",
        f"{STANDARD_BLEND}.spike": "Standard blend: mass of spike",
    },
    "dry_mass": {f"{SAMPLE_BLEND}.dry": "Sample blend: wet and dry mass"},
    "stated": {f"{SPIKE}.certified": "Spike: certified ratio"},
}
# The symbols of the method template. Any other is asked about.
_AS_IN_TEMPLATE = {
    "M_x": "sample_blend.mass",
    "M_s": "sample_blend.spike",
    "M_z": "standard_blend.mass",
    "M_s2": "standard_blend.spike",
    "W": "sample_blend.dry",
    "R_b": "sample_blend.reference",
    "R_b2": "standard_blend.reference",
    "R_x": "sample.reference",
    "R_x3": "sample.third",
    "R_x4": "sample.fourth",
    "R_z": "standard.reference",
    "R_z3": "standard.third",
    "R_z4": "standard.fourth",
    "R_s": "spike.certified",
    **dict.fromkeys(("K_b", "K_x", "K_b2", "K_z", "K_s"), "mass_bias.reference"),
    "K_3": "mass_bias.third",
    "K_4": "mass_bias.fourth",
}

_WORDS = {
    MASS_BIAS: r"mass[ -]?bias(?: (?:standard|std))?",
    STANDARD_BLEND: r"(?:assay|standard|std|reverse|calibration)[ -]blend",
    SAMPLE_BLEND: r"(?:sample[ -])?blend",
    STANDARD: r"unspiked (?:standard|std)|assay (?:standard|std)",
    SAMPLE: r"unspiked(?: sample)?",
}
_ALONE = {"spike": SPIKE, "blank": BLANK, "rinse": OTHER, "other": OTHER}
_PORTION = re.compile(r"(?:#|\bportion )([1-9]\d?)\b", re.IGNORECASE)


class NamedAs(NamedTuple):
    role: str = ""
    sample: str = ""
    portion: int | None = None


def reads_ratios(definition: Definition) -> bool:
    return definition.calibration is None and definition.symbol_of("isotope_ratio") is not None


def roles_of(definition: Definition) -> dict[str, str]:
    """By key, each role's label. A mass-bias factor may have standards of its own."""
    own = [symbol.name for symbol in definition.symbols if symbol.source == "mass_bias"]
    return {
        **_MEASURED,
        MASS_BIAS: "Mass-bias standard",
        BLANK: "Blank of those after it",
        OTHER: "Not used",
        **{mass_bias_of(name): f"Mass bias for {name} only" for name in own},
    }


def mass_bias_of(symbol: str) -> str:
    return f"{MASS_BIAS} {symbol}"


def usual_take(symbol: Symbol) -> str:
    """Return what the symbol takes in the template; "" if that has to be asked."""
    usual = _AS_IN_TEMPLATE.get(symbol.name, "")
    if usual in TAKES[symbol.source]:
        return usual
    return "" if symbol.source in ("isotope_ratio", "mass_bias") else NOT_READ


def role_of_type(word: str, roles: dict[str, str], is_own_table: bool) -> str:
    """Read a type. An instrument's "Sample" or "Standard" does not say whether it is spiked."""
    if mass_bias_of(word) in roles:
        return mass_bias_of(word)
    word = word[:60].replace("_", " ").casefold()
    if is_own_table and word in (SAMPLE, STANDARD):
        return word
    found = (role for role, words in _WORDS.items() if re.fullmatch(words, word))
    return next(found, _ALONE.get(word, "") if is_own_table else "")


def read_name(name: str) -> NamedAs:
    """Read "Rock 1 #2 blend a". The sample is "" where the name leaves doubt about it."""
    numbered = _PORTION.search(name[:200])
    portion = int(numbered[1]) if numbered else None
    name = " ".join(_PORTION.sub(" ", name[:200]).split())
    for role, words in _WORDS.items():
        if found := re.search(rf"\b(?:{words})\b", name.replace("_", " "), re.IGNORECASE):
            before = name[: found.start()].rstrip(" _-,(")
            after = name[found.end() :].lstrip(" _-,)")
            is_clear = not before or after.casefold() in ("", "a", "b")
            return NamedAs(role, (before or after) * is_clear, portion)
    return NamedAs("", name, portion)
