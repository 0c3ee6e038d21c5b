"""`labunc serve`: the web server and one worker, in one process."""

import errno
import os
import signal
import socket
import sys
import threading
from typing import Any

import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse

from labunc import writer_limit
from labunc.accounts.models import User
from labunc.accounts.services import demo, people
from labunc.errors import Invalid
from labunc.jobs.worker import work
from labunc.operations import schedule, schema
from labunc.web import simulation_limit

READERS = 5  # threads that neither waiting writers nor Monte Carlo can take
THREADS = READERS + writer_limit.AT_ONCE + simulation_limit.AT_ONCE


def serve(host: str, port: int, *, with_worker: bool) -> None:
    # First, so that a second start on the same port stops before it touches any data.
    with _bind(host, port) as listener:
        schema.migrate()
        call_command("check_older_runs", stdout=sys.stderr)
        if settings.DEMO:
            demo.load_once()
        first_account = reverse("accounts:first_account")  # loads all views, before anyone waits
        server = waitress.create_server(get_wsgi_application(), sockets=[listener], **_options())
        _greet(host, listener.getsockname()[1], first_account)
        connection.close()
        # While another thread computes, a page waits this long after each of its queries.
        sys.setswitchinterval(0.0005)
        if with_worker:
            # A job that is cut short by the end of the process is rolled back, and shows as failed.
            threading.Thread(target=work, args=[threading.Event()], daemon=True).start()
            schedule.start(threading.Event())
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # waitress then ends as for Ctrl+C
        server.run()


def _bind(host: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":  # restart at once; on Windows this would let two servers share a port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        listener.close()
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise Invalid(
                f"Port {port} is in use or reserved. Stop the other server, or choose another port "
                "with --port (with make: PORT=)."
            ) from error
        raise Invalid(f'"{host}" is not an address of this machine. Check --host.') from error
    return listener


def _options() -> dict[str, Any]:
    options = {
        "threads": THREADS,
        "connection_limit": 500,  # a browser keeps six open
        "ident": "labunc",
        # Up to here an upload that is too large gets our own explanation.
        "max_request_body_size": 4 * settings.MAX_UPLOAD_BYTES,
        # Beyond these waitress needs a file, and on a full disk it then hangs up without a word.
        "inbuf_overflow": 16 * 2**20,
        "outbuf_overflow": 64 * 2**20,
    }
    if settings.BEHIND_TLS_PROXY:
        options["trusted_proxy"] = "*"
        options["trusted_proxy_headers"] = {"x-forwarded-for", "x-forwarded-proto"}
    return options


def _greet(host: str, port: int, first_account: str) -> None:
    name = socket.gethostname() if host in ("0.0.0.0", "::") else host
    address = f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
    sqlite = connection.vendor == "sqlite"
    print(f"Data: {settings.DATA_FOLDER if sqlite else 'PostgreSQL'}")
    if settings.DEMO and os.environ.get("DATABASE_URL"):
        print("The demo keeps its data apart, and does not use DATABASE_URL.")
    if not (settings.LOCAL_ONLY or settings.BEHIND_TLS_PROXY):
        print("Passwords cross the network unencrypted. Put a TLS proxy in front of this server.")
    if not User.objects.exists() and not settings.LOCAL_ONLY:
        print(
            f"Make the first account at {first_account} with the set-up code {people.setup_code()}"
        )
    print(f"labunc is at {address}/ (Ctrl+C stops it)")
