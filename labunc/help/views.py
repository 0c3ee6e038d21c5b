from pathlib import PurePosixPath

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import conditional_page, require_safe

from labunc.accounts.access import public
from labunc.help import site

MEDIA_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
}


@public
@require_safe
@gzip_page
@conditional_page
def page(request: HttpRequest, name: str = "") -> HttpResponse:
    """A page or file of the manual. It holds no records, so it needs no login."""
    files = site.files()
    if f"{name}/index.html" in files:
        return redirect("help", name=f"{name}/")
    if not name or name.endswith("/"):
        name += "index.html"
    media_type = MEDIA_TYPES.get(PurePosixPath(name).suffix)
    if name not in files or media_type is None:
        raise Http404
    return HttpResponse(files[name], content_type=media_type)
