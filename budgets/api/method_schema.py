"""A method's definition, and what it asks of a run, in the schema."""

from budgets.api import document_schema
from budgets.api.framework.json_schema import (
    NUMBER,
    TEXT,
    list_of,
    map_of,
    named,
    one_of,
    request_schema,
)
from budgets.domain import definition, fields
from budgets.domain.batch_limits import BatchLimits
from budgets.domain.method_file import FORMAT
from budgets.domain.readings import READING_FIELDS
from budgets.domain.sources import SOURCES

ENTRIES = named(
    "Entries",
    map_of(
        {},
        "By `SYMBOL.FIELD`, or `SYMBOL.FIELD@ANALYTE` for one analyte. "
        "A method version's `questions` list the keys.",
    ),
)

_KINDS = {fields.Kind.NUMBER: NUMBER, fields.Kind.NUMBERS: list_of(NUMBER), fields.Kind.TEXT: TEXT}
_READING = {
    "type": "object",
    "properties": {one.name: _KINDS[one.kind] for one in READING_FIELDS},
    "additionalProperties": False,
    "description": "Concentrations are as measured, in the unit of the calibration symbol.",
}
READINGS = map_of(named("Reading", _READING), "By the name of the method's line.")

LINE = request_schema(definition.Line)
# An analyte that names no lines has one, of its own name.
ANALYTE = request_schema(definition.Analyte, ["name"], limits=document_schema.LIMITS)
SUM = request_schema(definition.AnalyteSum, limits=document_schema.LIMITS)
BATCH_LIMITS = request_schema(BatchLimits)
SYMBOL = request_schema(
    definition.Symbol, source=one_of(SOURCES), levels=map_of(one_of(list(fields.Level)))
)
DEFINITION = request_schema(
    definition.Definition,
    entries=ENTRIES,
    format={"type": "integer", "enum": [FORMAT]},
    name=TEXT | {"description": "In a method file. It is not read."},
    about=TEXT | {"description": "In a method file. It is not read."},
)
