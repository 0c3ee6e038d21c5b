import copy
import json

import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from budgets.api.schema import schema
from tests.api.freeze import FIRST, breaks, frozen_schemas
from tests.routes import routes

OLD = json.loads(FIRST.read_text("utf-8"))


def test_the_schema_is_valid_and_made_without_warnings():
    GENERATOR_STATS.reset()
    validate_schema(schema.__wrapped__())
    assert not GENERATOR_STATS


def test_every_route_is_described(api):
    served = api.get("schema/")
    operations = [one for methods in served["paths"].values() for one in methods.values()]
    assert len(operations) == sum(len(route.methods) for route in routes() if route.is_api)
    assert len({one["operationId"] for one in operations}) == len(operations)
    assert all(one["summary"] for one in operations)


def test_every_shape_is_used():
    text = json.dumps(schema())
    assert [name for name in schema()["components"]["schemas"] if f'/{name}"' not in text] == []


def test_nothing_that_was_frozen_has_gone():
    assert [one for old in frozen_schemas() for one in breaks(old, schema())] == []


def shape(new, name):
    return new["components"]["schemas"][name]


def listing(new):
    return new["paths"]["/api/v1/budgets/"]["get"]


@pytest.mark.parametrize(
    ("change", "noticed"),
    [
        (lambda new: new["paths"].pop("/api/v1/evaluate/"), "POST /api/v1/evaluate/ is gone"),
        (lambda new: new["paths"]["/api/v1/runs/"].pop("post"), "POST /api/v1/runs/ is gone"),
        (lambda new: listing(new).update(operationId="results"), "has another id"),
        (lambda new: listing(new)["parameters"].pop(0), "query.analyte is gone"),
        (lambda new: listing(new)["parameters"][0].update(required=True), "is now required"),
        (lambda new: shape(new, "Budget")["properties"].pop("U"), "results[].U is gone"),
        (lambda new: shape(new, "Node")["properties"].pop("percent"), "tree.percent is gone"),
        (lambda new: shape(new, "Fit")["required"].remove("slope"), "slope is no longer certain"),
        (lambda new: shape(new, "Input")["required"].append("unit"), "unit is now required"),
        (lambda new: shape(new, "Limits")["properties"]["rule"]["enum"].pop(), "guarded_rejection"),
        (
            lambda new: shape(new, "Sample")["properties"]["code"].update(type=["string", "null"]),
            "code has another type",
        ),
        (
            lambda new: shape(new, "NewSampleRequest")["properties"]["code"].update(maxLength=5),
            "narrower maxLength",
        ),
    ],
)
def test_a_break_is_noticed(change, noticed):
    new = copy.deepcopy(OLD)
    change(new)
    assert any(noticed in sentence for sentence in breaks(OLD, new))


def test_additions_are_no_break():
    new = copy.deepcopy(OLD)
    new["paths"]["/api/v1/more/"] = new["paths"]["/api/v1/runs/"]
    shape(new, "Input")["properties"]["more"] = {"type": "string"}
    shape(new, "Limits")["properties"]["rule"]["enum"].append("more")
    shape(new, "Budget")["properties"]["more"] = {"type": "string"}
    shape(new, "Budget")["required"].append("more")
    assert breaks(OLD, new) == []
