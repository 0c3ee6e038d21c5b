"""Coverage, limits and correlations, as the method editor and the calculator both ask for them."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms

from labunc.errors import Invalid, within
from labunc.metrology import Correlation, Coverage, Limits
from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.document import MAX_CORRELATIONS, PROPORTIONAL, RULES
from labunc.web.forms import NumberField
from labunc.web.grid import Column, GridField
from labunc.wording import did_you_mean

RULE_CHOICES = [(rule, RULE_NAMES[rule].capitalize()) for rule in RULES]
GUARD_BAND_HELP = "For a guarded rule. If empty, the band is U."


def in_percent(fraction: float | None) -> float | None:
    """Convert to per cent by moving the decimal point, since 100 × 0.07 is not 7 in binary."""
    return None if fraction is None else float(Decimal(repr(fraction)).scaleb(2))


def as_fraction(percent: float | None) -> float | None:
    return None if percent is None else float(Decimal(repr(percent)).scaleb(-2))


def probability_from(percent: float | None, place: str, least: int = 0) -> float | None:
    if percent is not None and not (least <= percent < 100 and percent > 0):
        raise Invalid(f"This is in per cent, from {least} to below 100, such as 95.", place)
    return as_fraction(percent)


def equation_field() -> forms.CharField:
    attributes = {"rows": 4, "class": "mono", "spellcheck": "false", "autocapitalize": "off"}
    return forms.CharField(
        label="Equation",
        widget=forms.Textarea(attributes),
        help_text="Lines of name = expression, such as w = c * V / m. The last is the measurand; "
        "earlier ones become branches of the tree. Use + - * / ^, sqrt, exp, ln, log10, sin, cos, "
        "tan and abs. V_0 gets a subscript.",
    )


class CoverageFields(forms.Form):
    k = NumberField(
        label="Coverage factor k",
        required=False,
        positive=True,
        widget=forms.TextInput({"class": "short", "placeholder": "2"}),
    )
    probability = NumberField(
        label="or coverage probability (%)",
        required=False,
        help_text="Then k comes from Student's t, for each result.",
    )

    @staticmethod
    def coverage_initial(coverage: Coverage) -> dict[str, Any]:
        k = None if coverage == Coverage() else coverage.k
        return {"k": k, "probability": in_percent(coverage.probability)}

    def read_coverage(self) -> Coverage:
        k, percent = self.cleaned_data["k"], self.cleaned_data["probability"]
        if k and percent is not None:
            raise Invalid("Give either k or a probability. Empty one of the two.", "k")
        # 0.95 is a fraction typed out of habit, and would shrink U to almost nothing.
        return Coverage(k, probability_from(percent, "probability", least=1))


def limit_columns(unit: str) -> list[Column]:
    simple = f"({RULE_CHOICES[0][1]})"
    return [
        Column("lower", "lower", "number", unit, group="Limit", width=11),
        Column("upper", "upper", "number", unit, group="Limit", width=11),
        Column("rule", "Decision rule", "choice", "", RULE_CHOICES, placeholder=simple, width=24),
        Column("guard", "Guard band's probability", "number", "%", help=GUARD_BAND_HELP, width=15),
        Column(
            "uncertainty",
            "Guard band from u",
            "choice",
            "",
            [(PROPORTIONAL, "at the limit")],
            placeholder="(at the result)",
            help="At the limit: u·limit/result, for a u that is proportional to the level.",
            width=17,
        ),
    ]


def limits_row(limits: Limits | None) -> dict[str, Any]:
    return {**vars(limits), "guard": in_percent(limits.probability)} if limits else {}


def read_limits(row: Mapping[str, Any]) -> Limits | None:
    """Read limits from `lower`, `upper`, `rule` and `guard`, a probability in per cent."""
    if row["lower"] is None and row["upper"] is None:
        if row["guard"] is not None:
            raise Invalid("A guard band needs a limit. Enter one, or empty this.", "guard")
        return None
    probability = probability_from(row["guard"], "guard", least=50)
    return Limits(
        row["lower"],
        row["upper"],
        row["rule"] or RULES[0],
        probability,
        row.get("uncertainty") or None,
    )


def correlations_field(names: Sequence[str] = ()) -> GridField:
    return GridField(
        [
            Column("a", "Symbol", suggestions=names, required=True, width=14),
            Column("b", "with symbol", suggestions=names, required=True, width=14),
            Column("r", "r", "number", required=True, help="From −1 to 1."),
        ],
        label="Correlations",
        help_text="Only for inputs that vary together for a reason that is not already a shared "
        "effect. One pipette or one stock used twice is correlated without this.",
        min_rows=2,
        max_rows=MAX_CORRELATIONS,
    )


def check_symbol(name: str, names: Collection[str], place: str) -> None:
    if name not in names:
        hint = did_you_mean(name, names) or f" They are: {', '.join(names)}."
        raise Invalid(f'"{name}" is not one of the inputs.{hint}', place)


def read_correlations(
    rows: Sequence[Mapping[str, Any]], names: Collection[str]
) -> tuple[Correlation, ...]:
    pairs: dict[frozenset[str], Correlation] = {}
    for index, row in enumerate(rows):
        with within(f"correlations.{index}"):
            for end in "ab":
                check_symbol(row[end], names, end)
            pair = frozenset((row["a"], row["b"]))
            if pair in pairs:
                raise Invalid("An earlier row has this pair already. Remove one.", "b")
            pairs[pair] = Correlation(row["a"], row["b"], row["r"])
    return tuple(pairs.values())
