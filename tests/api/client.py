"""A program's view of the API."""

import io
import json
import re
from functools import cache

import jsonschema
from django.test import Client

from budgets.api.schema import schema
from labunc.accounts.services.tokens import create_token


class Api:
    """Each call checks its status, 2xx unless another is named, and returns the JSON or bytes.

    Every answer is also held to the schema, with no field that the schema does not name.
    """

    def __init__(self, user):
        key = create_token(user=user, name="tests")
        self.client = Client(headers={"Authorization": f"Token {key}"})

    def get(self, route, status=None, /, **query):
        return read(self.client.get(f"/api/v1/{route}", query), status)

    def all(self, route, **query):
        return self.get(route, **query)["results"]

    def post(self, route, body=None, status=None):
        return self.send("POST", route, body, status)

    def patch(self, route, body, status=None):
        return self.send("PATCH", route, body, status)

    def delete(self, route, status=None):
        return self.send("DELETE", route, None, status)

    def send(self, method, route, body, status):
        text = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        response = self.client.generic(method, f"/api/v1/{route}", text, "application/json")
        return read(response, status)

    def upload(self, route, name, content, status=None, **parts):
        file = io.BytesIO(content)
        file.name = name
        return read(self.client.post(f"/api/v1/{route}", {"file": file, **parts}), status)


def read(response, status):
    content = response.getvalue()
    assert response.status_code in ([status] if status else range(200, 300)), content[:2000]
    route = re.sub(r"/\d+/", "/{id}/", response.request["PATH_INFO"])
    operation = schema()["paths"].get(route, {}).get(response.request["REQUEST_METHOD"].lower())
    if response.status_code >= 400:
        shape = {"$ref": "#/components/schemas/Error"}
    else:
        described = operation["responses"][str(response.status_code)].get("content", {})
        if "application/json" not in described:
            assert not content or described.keys() & {"*/*", response["Content-Type"].split(";")[0]}
            return content
        shape = described["application/json"]["schema"]
    validator = jsonschema.Draft202012Validator(shape | {"components": closed_components()})
    validator.validate(response.json())
    return response.json()


@cache
def closed_components():
    shapes = schema()["components"]["schemas"]
    return {"schemas": {name: {"additionalProperties": False} | shapes[name] for name in shapes}}
