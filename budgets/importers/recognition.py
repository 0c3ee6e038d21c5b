"""Finds the layout of a file from its content."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from budgets.importers.export import Export, Skipped
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.layouts import (
    chromeleon,
    elan,
    icp_expert,
    labsolutions,
    labsolutions_ascii,
    masshunter,
    masshunter_quant,
    plain,
    qtegra_blocks,
    qtegra_categories,
    ratio_table,
    syngistix,
    targetlynx,
    vista,
    winlab,
)
from budgets.importers.mapping import ColumnMapping
from labunc.errors import Invalid
from labunc.tables import Answers, Sheet, read_sheets

Layout = Callable[[Sequence[Sheet]], ExportBuilder | None]

# Each returns None for a file that is not its own. The plain tables, least particular, are last.
LAYOUTS: tuple[Layout, ...] = (
    masshunter_quant.read,
    masshunter.read,
    qtegra_blocks.read,
    qtegra_categories.read,
    winlab.read,
    elan.read,
    syngistix.read,
    vista.read,
    icp_expert.read_long,
    icp_expert.read_wide,
    targetlynx.read,
    labsolutions.read,
    labsolutions_ascii.read,
    chromeleon.read,
    plain.read,
    ratio_table.read,
)


class UnknownLayout(Invalid):
    """The file is a table, and its columns have to be mapped."""


def read_export(
    content: bytes,
    name: str = "",
    answers: Answers | None = None,
    mappings: Iterable[ColumnMapping] = (),
) -> Export:
    """Read an instrument's file. A mapping made for its header goes before the known layouts."""
    sheets = read_sheets(content, name, answers)
    for layout in (*(mapping.read for mapping in mappings), *LAYOUTS):
        if builder := layout(sheets):
            export = builder.export()
            unread = (
                Skipped(f'Sheet "{sheet.name}"', "The results were taken from other sheets.")
                for sheet in sheets
                if sheet not in builder.sheets
            )
            return replace(
                export,
                skipped=(*export.skipped, *unread),
                warnings=(*sheets[0].notes, *export.warnings),
            )
    raise UnknownLayout(
        "The layout of this file is not known: no header names the solutions and their signals or "
        "concentrations. Map its columns on a run's import page, or use a template from there."
    )
