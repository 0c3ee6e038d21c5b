"""How large a file may be. Each limit is far above a day's work on any instrument."""

from labunc.errors import Invalid

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 2_000_000
MAX_SHEETS = 200

_WAY_OUT = "Export fewer samples or columns at a time."


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Invalid(f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. {_WAY_OUT}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 10**6
        raise Invalid(f"The workbook unpacks to more than the limit of {limit} MB. {_WAY_OUT}")


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise Invalid(
            f"The file spans more than the limit of {MAX_CELLS // 10**6} million cells. "
            f"{_WAY_OUT} In a workbook, delete any stray cells far from the table."
        )


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise Invalid(
            f"The workbook has more than the limit of {MAX_SHEETS} sheets. "
            "Save a copy with only those that are needed."
        )
