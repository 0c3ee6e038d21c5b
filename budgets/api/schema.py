"""The OpenAPI schema, and the page that shows it."""

import json
from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator

from budgets.api.framework.json_schema import COMPONENTS, map_of
from budgets.api.framework.routes import Routes
from labunc.accounts.access import allow
from labunc.accounts.roles import Action

routes = Routes("Schema")

_TOKEN = {
    "type": "apiKey",
    "in": "header",
    "name": "Authorization",
    "description": "`Token KEY`. Make a key on your profile page, or with `labunc token USER`.",
}


@cache
def schema() -> dict[str, Any]:
    found = SchemaGenerator().get_schema(public=True)
    components = found["components"]["schemas"]
    for name, component in components.items():
        if name.endswith("Request"):
            component["additionalProperties"] = False
        else:  # a model's defaults make its fields optional to send, but all are always given
            given = component["properties"].keys() - {"ambiguity"}
            component["required"] = sorted(given)
    assert not components.keys() & COMPONENTS.keys(), "Two schemas have one name."
    found["components"] = {"schemas": components | COMPONENTS, "securitySchemes": {"token": _TOKEN}}
    return dict(json.loads(json.dumps(found)), security=[{"token": []}])


@routes.get("schema/", gives=map_of({}))
def get_schema(request: HttpRequest) -> dict[str, Any]:
    """This schema, in OpenAPI 3.1"""
    return schema()


@allow(Action.READ)
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "budgets/api/docs.html")
