"""Finds an address for each page, by following links as a visitor would."""

import re
from html import unescape
from urllib.parse import urljoin, urlsplit

from django.urls import resolve

from tests.routes import routes

LINK = re.compile(r'<a [^>]*href="([/?][^"#]*)')
FILE = re.compile(r"\.\w+$|[?&]export=")
TRIES = 4  # addresses of one route, until one of them shows a page


def name_of(address):
    return resolve(urlsplit(address).path).view_name


def pages(client, starts=()):
    """The address of one page of each route that shows one, and the routes that showed none."""
    every = [one.address for one in routes() if not one.is_api and not FILE.search(one.address)]
    names = set(map(name_of, every))
    waiting, asked, found = [*starts, "/"], {}, {}
    while waiting or every:
        address = (waiting or every).pop(0)  # guesses come last, for pages that no link leads to
        name = name_of(address)
        tried = asked.setdefault(name, set())
        if name not in names or FILE.search(address) or address in tried:
            continue
        if address not in starts and (name in found or (len(tried) >= TRIES and waiting)):
            continue
        tried.add(address)
        response = client.get(address)
        if response.status_code == 405:
            names.remove(name)
        elif response.status_code == 302:
            waiting.append(response.url)
        elif response.status_code == 200 and b"<main" in response.getvalue():
            found.setdefault(name, []).append(address)
            waiting += (urljoin(address, unescape(link)) for link in LINK.findall(response.text))
    return [address for some in found.values() for address in some], names - found.keys()
