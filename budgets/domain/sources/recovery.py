"""What every source of recovery asks, and how its answer becomes an input."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest

from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.base import Source, named_materials, stated_evidence
from budgets.domain.sources.source_data import SourceData
from labunc.errors import Invalid
from labunc.metrology import recovery
from labunc.metrology.document import Evidence, Input
from labunc.metrology.recovery import MeasuredRecovery
from labunc.metrology.statement import significant
from labunc.metrology.type_a import Estimate

# The values are stored keys.
_FACTORS = {"matrix_percent": "change of matrix", "spike_percent": "behaviour of the spike"}

RECOVERY_FIELDS = (
    Field(
        "treatment",
        "If it differs from 100 %",
        Kind.CHOICE,
        default="none",
        choices=(
            ("none", "Not decided"),
            ("correct", "Correct the result"),
            ("enlarge", "Enlarge the uncertainty"),
            ("accept", "Accept it, with a reason"),
        ),
        help="The equation divides by this symbol, which is 1 unless the result is corrected.",
    ),
    Field("reason", "Reason for accepting it", Kind.TEXT),
    *(
        Field(name, f"u for the {effect}", unit="%", sign=Sign.POSITIVE, advanced=True)
        for name, effect in _FACTORS.items()
    ),
    Field(
        "stated_recovery",
        "Stated recovery",
        level=Level.RUN,
        per_analyte=True,
        unit="%",
        sign=Sign.POSITIVE,
        advanced=True,
        help="Goes with a stated u. Without it, the recovery is neither judged nor corrected.",
    ),
)


class RecoverySource(Source):
    systematic = True
    per_run = False
    per_sample = True
    by_analyte = True
    never_stated = ("stated_value",)  # "Stated recovery" says it, and is judged
    holds = ("recovery",)

    @abstractmethod
    def measured(self, given: SourceData) -> tuple[MeasuredRecovery, list[Evidence], str | None]:
        """The recovery, what it rests on, and the key of the study if samples share it."""

    def from_data(self, given: SourceData) -> Input:
        measured, evidence, origin = self.measured(given)
        return self._treated(given, measured, evidence, origin)

    def stated(self, given: SourceData) -> Input:
        percent = given["stated_recovery"]
        if percent is None:
            if given["treatment"] in ("correct", "enlarge"):
                raise Invalid('To allow for the recovery, enter "Stated recovery" as well.')
            return super().stated(given)
        if given["stated_u"]:
            raise Invalid("State the uncertainty of a recovery as a relative one, in per cent.")
        measured = recovery.stated(
            percent / 100, given["stated_percent"] / 100, given["stated_dof"]
        )
        evidence = [stated_evidence(given, given.need("reference")), *named_materials(given)]
        return self._treated(given, measured, evidence, given.common("stated_recovery"))

    def _treated(
        self,
        given: SourceData,
        measured: MeasuredRecovery,
        evidence: Iterable[Evidence],
        origin: str | None,
    ) -> Input:
        for name, effect in _FACTORS.items():
            if given[name]:
                measured = measured.times(Estimate(1.0, given[name] / 100), effect)
        treated = recovery.treat(
            measured, given["treatment"], given["reason"] or "", origin=origin or ""
        )
        # These say how far a sample's own recovery may lie from the study's, so none shares them.
        keys = [part.shared for part in measured.components if part.width]
        components = [
            replace(part, shared=None) if key in _FACTORS.values() else part
            for part, key in zip_longest(treated.components, keys)
        ]
        working = f"R = {significant(measured.value, 4)}, u(R)/R = {significant(measured.u_rel)}"
        if given["treatment"] != "correct":
            working += ". The result is not corrected for it, so the equation takes R as 1"
        return given.input(
            value=treated.value,
            components=components,
            recovery=treated.recovery,
            evidence=[*evidence, Evidence("working", working)],
            holds=self.holds,
        )
