"""The findings that a reviewer must accept: one reason for each kind of finding and analyte."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from budgets.domain.fields import clean_text
from budgets.models import Budget
from labunc.errors import Invalid, within
from labunc.metrology.findings import finding_title


@dataclass(frozen=True)
class OpenFinding:
    """One kind of finding for one analyte. `messages` gives the budgets that raise each wording."""

    code: str
    analyte: str
    messages: Mapping[str, Sequence[Budget]]

    @property
    def key(self) -> str:
        return f"{self.code}@{self.analyte}"

    @property
    def title(self) -> str:
        return finding_title(self.code)

    @property
    def wordings(self) -> list[tuple[str, Sequence[Budget]]]:
        return list(self.messages.items())


def open_findings(budgets: Sequence[Budget]) -> list[OpenFinding]:
    """Group the budgets' findings by code, and within a code by analyte."""
    raised: dict[tuple[str, str], dict[str, list[Budget]]] = defaultdict(lambda: defaultdict(list))
    for budget in budgets:
        for finding in budget.findings:
            raised[finding["code"], budget.analyte][finding["message"]].append(budget)
    found = [OpenFinding(*key, dict(messages)) for key, messages in raised.items()]
    return sorted(found, key=lambda finding: finding.code)


def acceptances(
    budgets: Sequence[Budget], reasons: Mapping[str, str]
) -> dict[int, list[dict[str, str]]]:
    """Pair each budget's findings with their reasons. A missing one is refused at `reasons.KEY`."""
    given, missing = {}, {}
    for finding in open_findings(budgets):
        place = f"reasons.{finding.key}"
        with within(place):
            reason = clean_text(reasons.get(finding.key) or reasons.get(finding.code) or "")
        given[finding.code, finding.analyte] = reason
        if not reason:
            missing[place] = (
                f"Say why “{finding.title}” is acceptable for {finding.analyte}, "
                "or return those results."
            )
    if missing:
        raise Invalid.at(missing)
    return {
        budget.pk: [one | {"reason": given[one["code"], budget.analyte]} for one in budget.findings]
        for budget in budgets
    }
