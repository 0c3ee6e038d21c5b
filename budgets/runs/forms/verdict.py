"""What the analyst has ticked and typed on the verdict."""

from dataclasses import dataclass, field

from django import forms
from django.http import QueryDict

_REASON, _TICK, _WRONG = "reason:", "finding:", "wrong:"


@dataclass(frozen=True)
class TypedDecision:
    """All the groups of findings share one form, so that deciding on one loses no other's text.

    The button says "ACTION:GROUP". Reasons and ticks are by group. `wrong` holds, by a finding's
    key, which of its determinations to leave out.
    """

    action: str = ""
    group: str = ""
    reasons: dict[str, str] = field(default_factory=dict)
    ticks: dict[str, list[str]] = field(default_factory=dict)
    wrong: dict[str, int] = field(default_factory=dict)

    @classmethod
    def read(cls, posted: QueryDict) -> "TypedDecision":
        def named(prefix: str) -> dict[str, list[str]]:
            return {
                name.removeprefix(prefix): values
                for name, values in posted.lists()
                if name.startswith(prefix)
            }

        action, _, group = str(posted.get("do", "")).partition(":")
        return cls(
            action,
            group,
            {group: texts[-1] for group, texts in named(_REASON).items() if texts[-1].strip()},
            named(_TICK),
            {
                key: int(ids[-1])
                for key, ids in named(_WRONG).items()
                if ids[-1].isdecimal() and len(ids[-1]) < 19
            },
        )

    @property
    def reason(self) -> str:
        return self.reasons.get(self.group, "")

    @property
    def keys(self) -> list[str]:
        return self.ticks.get(self.group, [])

    @property
    def other_reasons(self) -> dict[str, str]:
        return {group: text for group, text in self.reasons.items() if group != self.group}


class DilutionForm(forms.Form):
    """An empty `factor` leaves the choice to labunc."""

    factor = forms.FloatField(required=False)
    reason = forms.CharField(required=False)  # the service asks for it
