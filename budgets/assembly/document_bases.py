"""Choosing what a run's documents are stored against; see models.compact."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence

from django.db.models.functions import Substr

from budgets.models import Budget, DocumentBase, Run
from budgets.models.budget import RESULT
from budgets.models.compact import KEY_LENGTH

_WORTH_A_NEW_BASE = 10  # documents that change together; fewer use the base that is there
_WINDOW = 16_000  # characters; deflate looks back 32 kB at most


def pack_documents(run: Run, budgets: Sequence[Budget]) -> None:
    """Prepare budgets that are about to be saved, and save the bases that they need."""
    by_analyte = defaultdict(list)
    for budget in budgets:
        if budget.document:
            by_analyte[budget.analyte].append(budget)
    if not by_analyte:
        return
    known = list(run.document_bases.filter(analyte__in=by_analyte).order_by("pk"))
    bases = {base.analyte: base for base in known}
    new = [
        _base(run, analyte, own)
        for analyte, own in by_analyte.items()
        if analyte not in bases or len(own) >= _WORTH_A_NEW_BASE
    ]
    if new and known:
        # Only those that were unused before this save: someone may be reading the others.
        used = run.budgets.values_list(Substr("document", 1, KEY_LENGTH))
        run.document_bases.filter(analyte__in=[one.analyte for one in new]).exclude(
            key__in=used
        ).delete()
    DocumentBase.objects.bulk_create(new, ignore_conflicts=True)
    bases |= {base.analyte: base for base in new}
    for analyte, own in by_analyte.items():
        for budget in own:
            budget.document = bases[analyte].packed(budget.document)


def _base(run: Run, analyte: str, budgets: Sequence[Budget]) -> DocumentBase:
    """A result's document, and a determination's if there are such."""
    examples = {budget.determination == RESULT: budget.document for budget in budgets}
    text = "".join(examples.values())[-_WINDOW:]
    key = hashlib.sha256(f"{run.pk} {analyte} {text}".encode()).hexdigest()[:KEY_LENGTH]
    return DocumentBase(key=key, run=run, analyte=analyte, text=text)
