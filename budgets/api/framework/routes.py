"""Declaring a route once, so that its checks, its rule and its schema cannot differ.

A handler is a function. Its name is the operation's id, and its docstring the description.
"""

import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from budgets.api.framework import errors, lists, parsing
from budgets.api.framework.json_schema import JsonSchema
from budgets.api.framework.lists import Filters
from budgets.api.framework.parsing import JSON, MULTIPART, FileSerializer, Strict
from labunc.accounts.access import allow
from labunc.accounts.roles import Action

Handler = TypeVar("Handler", bound=Callable[..., Any])
ANY_FILE = "*/*"
_ERROR = OpenApiResponse(errors.ErrorSerializer, "Refused. Nothing was changed.")


@dataclass(frozen=True)
class Operation:
    """One method of a route. `query` and `body` reach its handler checked, but a JsonSchema body is
    only described: the handler reads it with the engine's own reader.

    `gives` is a serializer for what the handler returns, the JsonSchema of what it returns, the
    media type of a response that it makes, or None for no content. With `filters` and a
    serializer, the handler returns a queryset and the route is a paged list; with a media type,
    the handler gets `narrowed`, which applies them.
    """

    handler: Callable[..., Any]
    gives: type[serializers.Serializer] | JsonSchema | str | None
    query: type[Strict] | None = None
    body: type[Strict] | JsonSchema | None = None
    filters: Filters | None = None
    status: int = 200

    @property
    def is_paged(self) -> bool:
        return self.filters is not None and isinstance(self.gives, type)

    def respond(self, request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        known = [*(self.query().fields if self.query else ()), *lists.PAGING * self.is_paged]
        filters = self.filters or Filters()
        asked = parsing.single_values(request.GET, [*filters.names, *known])
        if self.query:
            arguments["query"] = parsing.checked(self.query, asked)
        if isinstance(self.body, type):
            if issubclass(self.body, FileSerializer):
                sent = parsing.form_body(request, self.body().fields.keys())
            else:
                sent = parsing.json_body(request, self.body.most_bytes)
            arguments["body"] = parsing.checked(self.body, sent)
        elif self.body is None and request.method == "POST":
            parsing.checked(Strict, parsing.json_body(request))
        if self.filters and not self.is_paged:
            arguments["narrowed"] = lambda records: filters.narrowed(records, asked)

        with parsing.placed_as_sent(self.query, self.body):
            result = self.handler(request, **arguments)
        if isinstance(result, HttpResponseBase):
            return result
        if self.is_paged:
            records = filters.narrowed(result, asked)
            return Response(lists.page(request, records, self.gives, filters.order(asked)))
        if isinstance(self.gives, type):
            result = self.gives(result).data
        return Response(result, self.status if self.gives else 204)

    def described(self, tag: str) -> Callable[[Any], Any]:
        summary, _, description = inspect.cleandoc(self.handler.__doc__ or "").partition("\n\n")
        parameters: list[Any] = [self.query] if self.query else []
        parameters += self.filters.parameters() if self.filters else []
        parameters += [lists.PagingSerializer] if self.is_paged else []
        is_form = isinstance(self.body, type) and issubclass(self.body, FileSerializer)
        return extend_schema(
            operation_id=self.handler.__name__,
            summary=summary,
            description=description,
            tags=[tag],
            parameters=parameters,
            request={MULTIPART if is_form else JSON: self.body} if self.body else None,
            responses={**self._success(), "4XX": _ERROR},
        )

    def _success(self) -> dict[Any, Any]:
        if self.gives is None:
            return {204: None}
        if isinstance(self.gives, str):
            return {(self.status, self.gives): OpenApiTypes.BINARY}
        if self.filters and isinstance(self.gives, type):
            return {self.status: lists.page_of(self.gives)}
        return {self.status: self.gives}


class FixedMediaType(BaseContentNegotiation):
    """Ignores the Accept header, since each route has one media type."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(APIView):
    content_negotiation_class = FixedMediaType
    metadata_class = None

    def get_exception_handler(self) -> Any:
        return errors.answer


class Routes:
    """The routes of one resource, which is one heading in the docs."""

    def __init__(self, tag: str) -> None:
        self.tag = tag
        self._methods: dict[str, dict[str, Any]] = defaultdict(dict)

    def get(self, route: str, **declared: Any) -> Callable[[Handler], Handler]:
        return self._add("get", route, **{"action": Action.READ, **declared})

    def post(
        self, route: str, action: Action, status: int = 200, **declared: Any
    ) -> Callable[[Handler], Handler]:
        return self._add("post", route, action, status=status, **declared)

    def patch(self, route: str, action: Action, **declared: Any) -> Callable[[Handler], Handler]:
        return self._add("patch", route, action, **declared)

    def delete(self, route: str, action: Action, **declared: Any) -> Callable[[Handler], Handler]:
        return self._add("delete", route, action, **{"gives": None, **declared})

    def patterns(self) -> list[URLPattern]:
        return [
            path(route, type("Endpoint", (Endpoint,), methods).as_view())  # type: ignore[attr-defined]
            for route, methods in self._methods.items()
        ]

    def _add(
        self, method: str, route: str, action: Action, **declared: Any
    ) -> Callable[[Handler], Handler]:
        def add(handler: Handler) -> Handler:
            operation = Operation(handler, **declared)

            def view(endpoint: Endpoint, request: Request, **arguments: Any) -> HttpResponseBase:
                # Private to DRF: `_request` is Django's own request, with its body unread.
                return operation.respond(request._request, **arguments)

            view.__name__ = method
            self._methods[route][method] = allow(action)(operation.described(self.tag)(view))
            return handler

        return add
