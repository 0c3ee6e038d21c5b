"""Varian Vista and ICP Expert II: ICP Expert's long table, with replicates past the header.

The heading "Replicates" covers a signal and a flag for each of "NumReps" replicates.
"""

from collections.abc import Sequence
from itertools import takewhile

from budgets.importers.columns import Column, Role
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.layouts.icp_expert import long_headers, read_lines
from labunc.errors import Invalid
from labunc.tables import Sheet


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet, row, keys in long_headers(sheets):
        span = _replicate_columns(keys)
        is_filled = any(cells[i] != "" for cells in sheet.rows[row + 1 :] for i in span[1:])
        if "numreps" in keys or is_filled:
            builder = ExportBuilder("Varian Vista")
            read_lines(builder, sheet, row, keys, [Column(i, Role.SIGNAL_REPLICATE) for i in span])
            _check_replicates(builder)
            return builder
    return None


def _replicate_columns(keys: list[str]) -> list[int]:
    if "replicates" not in keys:
        return []
    first = keys.index("replicates")
    return [first, *takewhile(lambda i: not keys[i], range(first + 1, len(keys)))]


def _check_replicates(builder: ExportBuilder) -> None:
    """Refuse rows whose cells have shifted, and replicates that are not of the intensity."""
    for solution in builder.rows.values():
        for analyte, found in solution.figures.items():
            replicates = found.values.get(Role.SIGNAL_REPLICATE, [])
            count, mean = found.one(Role.COUNT), found.one(Role.SIGNAL)
            if not replicates or mean is None:
                continue
            rounding = 0.01 * abs(mean) + 0.5
            is_among = min(replicates) - rounding <= mean <= max(replicates) + rounding
            if len(replicates) > (count or len(replicates)) or (
                len(replicates) > 1 and not is_among
            ):
                raise Invalid(
                    f'{solution.place}: the replicates of {analyte} do not agree with "NumReps" '
                    'and "Int". A comma may have split a cell. Export the file again.',
                    solution.place,
                )
