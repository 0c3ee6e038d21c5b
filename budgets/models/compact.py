"""Columns of a budget that are stored compactly, and come out whole.

The documents of one analyte in one run repeat its line, standards and certificates. One of them is
kept as a `DocumentBase`, and the others are deflated against it, which leaves what is their own.
Migrations and backups see plain text and JSON columns, and so copy what is stored as it is.
"""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, lru_cache
from typing import Any

from django.db import models
from django.db.models.functions import Left

from budgets.models.run import Run

KEY_LENGTH = 24
SHARE = ("name", "label", "source", "contribution", "percent")
_RAW = -15  # no header and no checksum: the budget's digest covers the text
_at_hand: ContextVar[dict[str, str]] = ContextVar("bases at hand")


class DocumentBase(models.Model):
    """What the documents of one analyte in one run have in common. It never changes."""

    key = models.CharField(max_length=KEY_LENGTH, unique=True, help_text="A hash of the rest.")
    run = models.ForeignKey(Run, models.CASCADE, related_name="document_bases")
    analyte = models.CharField(max_length=100)
    text = models.TextField()

    audited = False

    def __str__(self) -> str:
        return f"Base of {self.analyte} in {self.run}"

    def packed(self, document: str) -> str:
        """The same text, which a budget then stores as this base's key and the difference."""
        deflater = self._deflater.copy()
        difference = deflater.compress(document.encode()) + deflater.flush()
        return PackedText.of(document, f"{self.key}:{b64encode(difference).decode()}")

    @cached_property
    def _deflater(self) -> Any:
        return zlib.compressobj(level=3, wbits=_RAW, memLevel=4, zdict=self.text.encode())


class PackedText(str):
    stored: str

    @classmethod
    def of(cls, text: str, stored: str) -> "PackedText":
        packed = cls(text)
        packed.stored = stored
        return packed


class DocumentField(models.TextField):
    def from_db_value(self, stored: str | None, *_: Any) -> str | None:
        if not stored or stored.startswith("{"):  # as 1.0.0 stored it
            return stored
        key, _colon, difference = stored.partition(":")
        try:
            inflater = zlib.decompressobj(_RAW, zdict=_base_text(key))
            return PackedText.of(inflater.decompress(b64decode(difference)).decode(), stored)
        except (DocumentBase.DoesNotExist, zlib.error, ValueError):
            return stored  # it no longer has its digest, which exports and `verify` report

    def get_prep_value(self, value: Any) -> Any:
        return value.stored if isinstance(value, PackedText) else super().get_prep_value(value)

    def deconstruct(self) -> Any:
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.TextField", arguments, options


class SharesField(models.JSONField):
    """A list of objects with the keys in SHARE, stored without the keys."""

    def from_db_value(self, *arguments: Any) -> Any:
        rows = super().from_db_value(*arguments)
        if not isinstance(rows, list):
            return rows
        return [dict(zip(SHARE, x, strict=False)) if isinstance(x, list) else x for x in rows]

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, list):
            value = [list(one.values()) if tuple(one) == SHARE else one for one in value]
        return super().get_prep_value(value)

    def deconstruct(self) -> Any:
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.JSONField", arguments, options


def forget_bases() -> None:
    """Read them from the database again, as a check of the stored data must."""
    _base_text.cache_clear()


@contextmanager
def bases_of(budgets: models.QuerySet[Any]) -> Iterator[None]:
    """Read these budgets' bases in one query, where they come from many runs and analytes."""
    keys = budgets.values(key=Left("document", KEY_LENGTH, output_field=models.CharField()))
    token = _at_hand.set(dict(DocumentBase.objects.filter(key__in=keys).values_list("key", "text")))
    try:
        yield
    finally:
        _at_hand.reset(token)


@lru_cache(maxsize=512)
def _base_text(key: str) -> bytes:
    if text := _at_hand.get({}).get(key):
        return text.encode()
    return DocumentBase.objects.values_list("text", flat=True).get(key=key).encode()
