"""Sending a file so that a browser never runs it as a page of ours."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from labunc.accounts.attachments import file_name

PDF = "application/pdf"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv; charset=utf-8"
ZIP = "application/zip"
SVG = "image/svg+xml"
PNG = "image/png"

# Known by their first bytes, never by their names. These alone are shown in the browser.
SIGNATURES = {
    b"%PDF-": "application/pdf",
    b"\x89PNG\r\n\x1a\n": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
}


@dataclass(frozen=True)
class Download:
    name: str
    content_type: str
    content: bytes


def media_type(content: bytes) -> str | None:
    return next((kind for start, kind in SIGNATURES.items() if content.startswith(start)), None)


def download(name: str, content: bytes, *, show: bool = False) -> HttpResponse:
    """Send a file to be saved. With `show`, a PDF or a picture opens in the browser instead."""
    kind = media_type(content)
    disposition = content_disposition_header(not (show and kind), file_name(name))
    return HttpResponse(
        content,
        content_type=kind or "application/octet-stream",
        headers={"Content-Disposition": disposition},
    )


def send(file: Download) -> HttpResponse:
    response = download(file.name, file.content)
    response["Content-Type"] = file.content_type
    return response
