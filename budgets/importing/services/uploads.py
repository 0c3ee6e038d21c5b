"""Reads an upload's candidate headers, and stores several answers or corrections at once."""

from collections.abc import Mapping

from django.db import transaction

from budgets.importers.mapping import Header, header_choices
from budgets.importing.plan.corrections import checked_cells
from budgets.importing.plan.import_plan import Cells
from budgets.importing.ratios.plan import RatioPlan
from budgets.importing.services import imports
from budgets.models import Upload
from labunc.accounts.models import User
from labunc.errors import Invalid, within
from labunc.tables import Answers, read_sheets


def headers_of(upload: Upload) -> dict[str, Header]:
    return header_choices(
        read_sheets(bytes(upload.content), upload.name, Answers(**upload.answers))
    )


@transaction.atomic
def update_upload(
    *, user: User, upload: Upload, answers: Mapping[str, str], cells: Cells | None
) -> None:
    if cells and answers:
        raise Invalid("An answer changes the preview. Send it first, and the cells afterwards.")
    for key, value in answers.items():
        imports.answer(user=user, upload=upload, key=key, value=value)
    if cells:
        plan = imports.preview(user=user, upload=upload).plan
        with within("cells"):
            if isinstance(plan, RatioPlan):
                checked = plan.checked_cells(cells)
            else:
                checked = checked_cells(plan, cells)
            imports.correct(user=user, upload=upload, cells=checked)
