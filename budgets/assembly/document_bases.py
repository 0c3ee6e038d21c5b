"""Choosing what a run's documents are stored against; see models.compact."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence

from django.db.models.functions import Substr

from budgets.models import Budget, DocumentBase, Run
from budgets.models.budget import RESULT
from budgets.models.compact import KEY_LENGTH

_WORTH_A_NEW_BASE = 10  # documents that change together; fewer use the base that is there
_WINDOW = 16_000  # characters; deflate looks back 32 kB at most


class DocumentPacker:
    """Packs the documents of one save of a run, which may come in parts."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._new: dict[str, DocumentBase] = {}

    def pack(self, budgets: Sequence[Budget]) -> None:
        """Prepare budgets that are about to be saved, and save the bases that they need."""
        by_analyte = defaultdict(list)
        for budget in budgets:
            if budget.document:
                by_analyte[budget.analyte].append(budget)
        open_ = {name: own for name, own in by_analyte.items() if name not in self._new}
        bases = self._bases_for(open_) | self._new if open_ else self._new
        for analyte, own in by_analyte.items():
            for budget in own:
                budget.document = bases[analyte].packed(budget.document)

    def _bases_for(self, by_analyte: Mapping[str, Sequence[Budget]]) -> dict[str, DocumentBase]:
        stored = self.run.document_bases
        known = {one.analyte: one for one in stored.filter(analyte__in=by_analyte).order_by("pk")}
        new = {
            analyte: _base(self.run, analyte, own)
            for analyte, own in by_analyte.items()
            if analyte not in known or len(own) >= _WORTH_A_NEW_BASE
        }
        if new and known:
            # Only those that were unused before this save: someone may be reading the others.
            used = self.run.budgets.values_list(Substr("document", 1, KEY_LENGTH))
            stored.filter(analyte__in=new).exclude(key__in=used).delete()
        DocumentBase.objects.bulk_create(new.values(), ignore_conflicts=True)
        self._new |= new
        return known


def _base(run: Run, analyte: str, budgets: Sequence[Budget]) -> DocumentBase:
    """A result's document, and a determination's if there are such."""
    examples = {budget.determination == RESULT: budget.document for budget in budgets}
    text = "".join(examples.values())[-_WINDOW:]
    key = hashlib.sha256(f"{run.pk} {analyte} {text}".encode()).hexdigest()[:KEY_LENGTH]
    return DocumentBase(key=key, run=run, analyte=analyte, text=text)
