"""A certificate's identity, scan and figures. A figure's field is named as its place is."""

import json
from dataclasses import dataclass
from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile

from instruments.figures import FIGURES
from instruments.figures.balance import LINE, SPECIFICATION
from instruments.figures.class_a import CLASS_A
from instruments.figures.declaration import MAX_ROWS, Figure
from instruments.forms.item import EditionForm, ItemForm, KindForm
from instruments.kinds import ItemKind
from instruments.models import Certificate
from instruments.services.certificates import IDENTITY
from instruments.services.fields import CertificateFields
from labunc.accounts import attachments
from labunc.accounts.models import Attachment, User
from labunc.errors import Invalid
from labunc.web.forms import DateField, NumberField, reason_field
from labunc.web.grid import Column, GridField

UNITS = ("mg/L", "µg/L", "µg/mL", "mg/kg", "µg/g", "g/g", "%", "mol/L")


@dataclass(frozen=True)
class FigureSet:
    """One of the ways in which a kind of item can be described, with the figures that it takes."""

    key: str
    label: str
    names: tuple[str, ...]


WAYS: dict[str, tuple[FigureSet, ...]] = {
    ItemKind.GLASSWARE: (
        FigureSet(
            "tolerance",
            "The maker's tolerance",
            ("tolerance_class", "tolerance_mL", "distribution"),
        ),
        FigureSet("calibration", "A calibration's U and k", ("expanded_mL", "k", "calibrated_mL")),
    ),
    ItemKind.BALANCE: (
        FigureSet("specification", "Repeatability, linearity and drift", SPECIFICATION),
        FigureSet("line", "A certificate's U = a + b·R", LINE),
        FigureSet("loads", "A table by load", ("loads",)),
        FigureSet("checks", "Check weighings", ("checks",)),
    ),
}


class CertificateForm(KindForm):
    issuer = forms.CharField(max_length=200, help_text="The calibration laboratory, or the maker.")
    number = forms.CharField(label="Certificate number", max_length=100, required=False)
    valid_from = DateField(help_text="For a maker's figure, the first day of use.")
    valid_until = DateField(required=False, help_text="Empty if it does not expire.")
    scan = forms.FileField(required=False)
    # A browser forgets its file when a form comes back, so the file is stored at once.
    kept_scan = forms.ModelChoiceField(
        Attachment.objects.all(), required=False, widget=forms.HiddenInput
    )

    def __init__(self, *args: Any, kind: str, user: User, **options: Any) -> None:
        super().__init__(*args, **options, kind=kind)
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.user = user
        self.figures_type = FIGURES[kind]
        self.ways = WAYS.get(kind, ())
        required = self.figures_type.required()
        for name, figure in self.figures_type.declared().items():
            may_be_empty = getattr(self.figures_type, name, None) == ""
            self.fields[f"figures.{name}"] = _field(figure, name in required, may_be_empty)
        if kind == ItemKind.GLASSWARE:
            standards = {key: (name, [*rows.items()]) for key, (name, rows) in CLASS_A.items()}
            widget = self.fields["figures.tolerance_class"].widget
            widget.attrs["data-class-a"] = json.dumps(standards)  # for register.js
        if self.ways:
            self.fields["way"] = forms.ChoiceField(
                label="Its uncertainty is known from",
                choices=[(way.key, way.label) for way in self.ways],
                initial=self.ways[0].key,
                widget=forms.RadioSelect,
            )

    @staticmethod
    def initial_from(certificate: Certificate) -> dict[str, Any]:
        figures = certificate.figures
        ways = WAYS.get(certificate.item.kind, ())
        # The last that fits, since the first way's distribution is always there.
        way = [way.key for way in ways if figures.keys() & set(way.names)][-1:]
        return (
            {name: getattr(certificate, name) for name in IDENTITY}
            | {f"figures.{name}": value for name, value in figures.items()}
            | {"kept_scan": certificate.scan_id, "way": way[0] if way else None}
        )

    def identity_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in IDENTITY]

    def common_fields(self) -> list[forms.BoundField]:
        parted = {name for way in self.ways for name in way.names}
        return [self[f"figures.{n}"] for n in self.figures_type.declared() if n not in parted]

    def fields_by_way(self) -> list[list[forms.BoundField]]:
        return [[self[f"figures.{name}"] for name in way.names] for way in self.ways]

    def held_scan(self) -> Attachment | None:
        if self.is_bound:
            return self.cleaned_data.get("kept_scan")
        return Attachment.objects.filter(pk=self.initial.get("kept_scan") or 0).first()

    def clean(self) -> dict[str, Any]:
        for name in self._folded_away():
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)
        if upload := self.cleaned_data.get("scan"):
            self._keep(upload)
        return self.cleaned_data

    def add_error(self, field: str | None, error: Any) -> None:
        """Add an error, moving it from a folded-away field, where nobody would see it."""
        unseen = "way" in self.cleaned_data and field in self._folded_away()
        super().add_error("way" if unseen else field, error)

    def _folded_away(self) -> list[str]:
        others = [way for way in self.ways if way.key != self.data.get("way")]
        return [f"figures.{name}" for way in others for name in way.names]

    def _keep(self, upload: UploadedFile) -> None:
        try:
            scan = attachments.store(user=self.user, name=upload.name or "", content=upload.read())
        except Invalid as error:
            self.add_error("scan", str(error))
        else:
            self.cleaned_data["kept_scan"] = scan
            self.data["kept_scan"] = scan.pk  # type: ignore[index]

    def certificate(self) -> CertificateFields:
        cleaned = self.cleaned_data
        figures = {name: cleaned.get(f"figures.{name}") for name in self.figures_type.declared()}
        identity = cast(CertificateFields, {name: cleaned[name] for name in IDENTITY})
        return {**identity, "scan": cleaned["kept_scan"], "figures": figures}


class NewItemForm(CertificateForm, ItemForm):
    """An item with its first certificate."""


class EditCertificateForm(CertificateForm, EditionForm):
    """A certificate that no budget has used yet."""


class CorrectionForm(CertificateForm):
    reason = reason_field(help_text="What was wrong? Kept with both certificates.")


def _field(figure: Figure, required: bool, may_be_empty: bool) -> forms.Field:
    if figure.rows:
        needed = figure.rows.required()
        columns = [
            Column(
                name,
                cell.label,
                "text" if cell.text else "number",
                unit=cell.unit,
                required=name in needed and not cell.worked_out,
                suggestions=UNITS if name == "unit" else (),
                placeholder="any" if name == "analyte" else "",
                help=cell.help,
                width=14,
            )
            for name, cell in figure.rows.declared().items()
        ]
        return GridField(columns, label=figure.label, help_text=figure.help, max_rows=MAX_ROWS)
    options: dict[str, Any] = {"label": figure.heading, "help_text": figure.help}
    if figure.choices:
        choices = [("", "–"), *figure.choices] if may_be_empty else figure.choices
        return forms.ChoiceField(choices=choices, required=required, **options)
    return NumberField(required=required, **options)
