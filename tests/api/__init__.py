"""A program's view of the API."""

import io
import json

from django.test import Client

from labunc.accounts.services.tokens import create_token


class Api:
    """Each call checks its status, 2xx unless another is named, and returns the JSON or bytes."""

    def __init__(self, user):
        key = create_token(user=user, name="tests")
        self.client = Client(headers={"Authorization": f"Token {key}"})

    def get(self, route, status=None, **query):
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
    if response.status_code >= 400:
        assert response.json().keys() - {"ambiguity"} == {"message", "problems"}
    return response.json() if response.get("Content-Type") == "application/json" else content
