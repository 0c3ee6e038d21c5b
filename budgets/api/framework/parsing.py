"""Reading requests strictly: what is misspelt, repeated or cannot be stored is refused."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db.models import Model
from django.http import HttpRequest, QueryDict
from rest_framework import exceptions, serializers

from labunc.errors import Invalid
from labunc.metrology.reading import MAX_BYTES, parse_json
from labunc.storable_text import UNSTORABLE
from labunc.wording import did_you_mean, quoted

Payload = dict[str, Any]  # a request's checked fields, or what a response's serializer reads
JSON, MULTIPART = "application/json", "multipart/form-data"
LARGEST_ID = 2**63 - 1
DEEPEST = 20
LONGEST_LIST = 100_000


class Strict(serializers.Serializer):
    """What a client sends."""

    most_bytes = MAX_BYTES

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (problems := unknown(data, self.fields.keys())):
            raise serializers.ValidationError(problems)
        return super().to_internal_value(data)


class Id(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=LARGEST_ID, **options)


class RecordId(Id):
    """Sent as an id, and read as the record."""

    def __init__(self, model: type[Model], **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if (pk := super().run_validation(data)) is None:
            return None
        if record := self.model._default_manager.filter(pk=pk).first():
            return record
        raise serializers.ValidationError(f"There is no {self.model._meta.verbose_name} {pk}.")


class BoundedList(serializers.ListField):
    """A list that is measured before its entries are read, so a huge one is refused at once."""

    def __init__(self, child: serializers.Field, most: int, **options: Any) -> None:
        super().__init__(child=child, max_length=most, **options)
        self.most = most

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list) and len(data) > self.most:
            raise serializers.ValidationError(f"At most {self.most:,} fit here.")
        return super().to_internal_value(data)


def optional_text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)


def password(**options: Any) -> serializers.CharField:
    return serializers.CharField(trim_whitespace=False, max_length=1000, **options)


class ReasonSerializer(Strict):
    reason = serializers.CharField(help_text="It goes into the audit trail.")


class FileSerializer(Strict):
    file = serializers.FileField(allow_empty_file=True)  # the services say it better


def unknown(given: Collection[str], known: Collection[str]) -> dict[str, str]:
    otherwise = f" Known are: {', '.join(known)}." if known else " Nothing is asked for."
    return {
        key: f"{quoted(key)} is not known here.{did_you_mean(key, known) or otherwise}"
        for key in [key for key in given if key not in known][:20]
    }


def checked(kind: type[Strict], content: Any) -> Payload:
    serializer = kind(data=content)
    if not serializer.is_valid():
        raise refusal(dict(_by_place(serializer.errors, ())))
    return dict(serializer.validated_data)


@contextmanager
def placed_as_sent(*kinds: Any) -> Iterator[None]:
    """Rename a refusal's places to the client's field names: `version` to `version_id`."""
    try:
        yield
    except Invalid as error:
        fields = [kind().fields for kind in kinds if isinstance(kind, type)]
        names = {field.source: name for own in fields for name, field in own.items()}
        error.problems = {names.get(at, at): text for at, text in error.problems.items()}
        raise


def refusal(problems: Mapping[str, str]) -> Invalid:
    """Make an Invalid whose messages begin with their place."""
    return Invalid.at({at: f"{at}: {text}" if at else text for at, text in problems.items()})


def single_values(sent: QueryDict, known: Collection[str]) -> Payload:
    """Read parameters, refusing unknown, repeated or empty ones, which would give every record."""
    problems = unknown(sent, known)
    for key, values in sent.lists():
        if key in known and (len(values) > 1 or not str(values[0]).strip()):
            problems[key] = "Give this one value, or leave it out."
    if problems:
        raise refusal(problems)
    return sent.dict()


def raw_body(request: HttpRequest) -> bytes:
    """Return the body under any type but multipart, since `curl --data` calls JSON a form."""
    if request.content_type == MULTIPART:
        raise exceptions.UnsupportedMediaType(MULTIPART, "Send JSON as the request's body.")
    return request.body


def json_body(request: HttpRequest, most_bytes: int = MAX_BYTES) -> Payload:
    body = raw_body(request)
    content = parse_json(body or b"{}", "request", most_bytes)
    if not isinstance(content, dict):
        raise Invalid(f"The request must be a JSON object in braces, not {quoted(content)}.")
    _check_storable(content, ())
    return content


def form_body(request: HttpRequest, known: Collection[str]) -> Payload:
    if request.content_type != MULTIPART:
        raise exceptions.UnsupportedMediaType(
            str(request.content_type), f'Send the file as the part "file" of a {MULTIPART} request.'
        )
    sent: Any = request.POST.copy()
    sent.update(request.FILES)
    return single_values(sent, known)


def _check_storable(part: Any, path: tuple[Any, ...]) -> None:
    problem = ""
    if isinstance(part, str):
        if UNSTORABLE.search(part):
            problem = "This holds a null character, or half of a character. Take it out."
    elif isinstance(part, int | float):
        if not abs(part) < 1e300:
            problem = "A finite number is needed here."
    elif len(path) > DEEPEST:
        problem = "The request is nested far deeper than any real one is."
    elif isinstance(part, dict | list) and len(part) > LONGEST_LIST:
        problem = f"This has {len(part):,} entries; the limit is {LONGEST_LIST:,}."
    elif isinstance(part, dict):
        for key, value in part.items():
            _check_storable(key, path)
            _check_storable(value, (*path, key))
    elif isinstance(part, list):
        for index, value in enumerate(part):
            _check_storable(value, (*path, index))
    if problem:
        raise refusal({".".join(map(str, path)): problem})


def _by_place(errors: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(errors, str):
        yield ".".join(path), str(errors)
        return
    for key, inner in errors.items() if isinstance(errors, dict) else enumerate(errors):
        is_own = key == "non_field_errors" or (isinstance(errors, list) and isinstance(inner, str))
        yield from _by_place(inner, path if is_own else (*path, str(key)))
