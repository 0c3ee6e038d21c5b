"""Collects the figures of one analyte in one solution, and makes a Reading of them."""

from dataclasses import dataclass, field
from statistics import fmean

from budgets.importers.cells import need_number, read_figure, read_word
from budgets.importers.columns import RELATIVE, REPLICATE_OF, RESULTS, Role
from budgets.importers.export import Reading
from labunc.errors import Invalid
from labunc.tables import Sheet

MAX_FIGURE = 1e100  # squares of anything less stay finite
MAX_REPLICATES = 1_000
_TO_PERCENT = {"%": 1, "ratio": 100}


@dataclass(slots=True)
class ReadingBuilder:
    values: dict[Role, list[float]] = field(default_factory=dict)
    units: dict[Role, str] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def take(self, role: Role, sheet: Sheet, row: int, column: int, unit: str = "") -> None:
        if role is Role.ADDED:
            need_number(sheet, row, column)
        if role is Role.FLAG:
            value, flag = None, read_word(sheet, row, column)
        else:
            value, flag = read_figure(sheet, row, column, role in RELATIVE or unit == "%")
        if value is not None:
            if abs(value) > MAX_FIGURE or 0 < abs(value) < 1 / MAX_FIGURE:
                place = sheet.place(row, column)
                raise Invalid(f"{place}: {value:g} cannot be a reading. Check its exponent.", place)
            if role is Role.COUNT and not (value.is_integer() and value <= MAX_REPLICATES):
                place = sheet.place(row, column)
                raise Invalid(
                    f"{place}: {value:g} is not a count of replicates. If it is a reading, give "
                    'each replicate a heading: "Signal 1", "Signal 2".',
                    place,
                )
            if role is Role.ADDED and (value < 0 or self.values.get(role, [value])[0] != value):
                place = sheet.place(row, column)
                raise Invalid(
                    f"{place}: an addition must be zero or more, and the same in all replicates of "
                    "a solution. Keep each solution's rows together.",
                    place,
                )
            self.values.setdefault(role, []).append(value)
        if unit:
            self.units[role] = unit
        # "N/A" for an RSD or a nominal says nothing against the result.
        if flag and flag not in self.flags and (role in RESULTS or role is Role.FLAG):
            self.flags.append(flag)

    def one(self, role: Role) -> float | None:
        if role in self.values:
            return self.values[role][0]
        replicates = self.values.get(REPLICATE_OF.get(role, role))
        return fmean(replicates) if replicates else None

    def unit(self, role: Role) -> str:
        return self.units.get(role) or self.units.get(REPLICATE_OF.get(role, role), "")

    def reading(self, analyte: str, factor: float | None, is_internal_standard: bool) -> Reading:
        # An internal standard is added after any dilution.
        dilution = 1 if is_internal_standard else factor or 1
        signal, concentration = self.one(Role.SIGNAL), self.one(Role.CONCENTRATION)
        unit = self.unit(Role.CONCENTRATION) or self.unit(Role.MEASURED)
        measured, replicates = self.one(Role.MEASURED), self.values.get(Role.MEASURED_REPLICATE)
        if concentration is None and dilution == 1 and not self.unit(Role.CONCENTRATION):
            concentration = measured
        if concentration is not None and Role.MEASURED not in self.values:
            # The reported mean respects replicates that were left out. They still show whether
            # the dilution is in it.
            undiluted = concentration / dilution
            is_as_measured = measured and abs(measured - concentration) < abs(measured - undiluted)
            measured = concentration if is_as_measured else undiluted
        if replicates is None:
            replicates = [c / dilution for c in self.values.get(Role.CONCENTRATION_REPLICATE, ())]
        signals = self.values.get(Role.SIGNAL_REPLICATE, [])
        rsd = self._rsd(Role.SIGNAL_RSD, Role.SIGNAL_SD, signal)
        if signal is None:
            rsd = self._rsd(Role.CONCENTRATION_RSD, Role.CONCENTRATION_SD, concentration)
        measured_unit = self.unit(Role.MEASURED) or unit
        return Reading(
            analyte=analyte,
            signal=signal,
            concentration=concentration,
            unit=unit or self.unit(Role.NOMINAL),
            measured=measured,
            measured_unit=measured_unit,
            nominal=self.one(Role.NOMINAL),
            nominal_unit=self.unit(Role.NOMINAL) or measured_unit,
            signal_replicates=tuple(signals),
            measured_replicates=tuple(replicates),
            replicate_count=max(int(self.one(Role.COUNT) or len(signals or replicates)), 0) or None,
            rsd_percent=rsd,
            flag=" ".join(self.flags),
            dilution=factor,
            recovery_percent=self._recovery() if is_internal_standard else None,
            added=None if is_internal_standard else self.one(Role.ADDED),
            added_unit=self.unit(Role.ADDED) or measured_unit,
        )

    def _recovery(self) -> float | None:
        for role in (Role.MEASURED, Role.CONCENTRATION):
            scale, figure = _TO_PERCENT.get(self.unit(role).casefold()), self.one(role)
            if scale and figure is not None:
                return scale * figure
        return None

    def _rsd(self, relative: Role, absolute: Role, mean: float | None) -> float | None:
        """Work out the RSD, from the SD if there is one: RSDs are printed with fewer digits."""
        s, rsd = self.one(absolute), self.one(relative)
        if s and mean:
            return abs(100 * s / mean)
        return None if rsd is None else abs(rsd)
