"""Static files, served from the packages that ship them, so that nothing is collected at start."""

import gzip
import hashlib
import mimetypes
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.core.exceptions import SuspiciousFileOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response
from django.views.decorators.http import require_safe

from labunc.accounts.access import public

# Python asks Windows' registry for these, and that is often wrong.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Asset:
    content: bytes
    media_type: str
    version: str

    @cached_property
    def compressed(self) -> bytes:
        return gzip.compress(self.content, compresslevel=6)


def find(name: str) -> Asset | None:
    try:
        found = finders.find(name)
    except SuspiciousFileOperation:
        return None
    if not found or not (path := Path(found)).is_file():
        return None
    return _read(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=128)
def _read(path: Path, changed: int) -> Asset:
    content = path.read_bytes()
    media_type = MEDIA_TYPES.get(path.suffix) or mimetypes.guess_type(path.name)[0]
    if media_type and media_type.startswith("text/"):
        media_type += "; charset=utf-8"
    version = hashlib.sha256(content).hexdigest()[:12]
    return Asset(content, media_type or "application/octet-stream", version)


class VersionedStorage(StaticFilesStorage):
    """Puts the content's hash in each address, so that a browser may keep the file for good."""

    def url(self, name: str | None) -> str:
        file = find(name or "")
        return super().url(name) + (f"?v={file.version}" if file else "")


@public
@require_safe
def asset(request: HttpRequest, name: str) -> HttpResponse:
    file = find(name)
    if file is None:
        raise Http404
    pinned = request.GET.get("v") == file.version
    response = HttpResponse(file.content, content_type=file.media_type)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        response.content = file.compressed
        response["Content-Encoding"] = "gzip"
    response["Vary"] = "Accept-Encoding"
    response["ETag"] = f'W/"{file.version}"'
    response["Cache-Control"] = "public, max-age=31536000, immutable" if pinned else "no-cache"
    return get_conditional_response(request, etag=response["ETag"], response=response) or response
