"""A real OpenID provider, django-oauth-toolkit, as a program. It takes FOLDER and REDIRECT_URI.

It prints its issuer. FOLDER/people.json is its directory, which it reads at each request.
"""

import json
import sys
from datetime import timedelta
from pathlib import Path
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import django
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from django.conf import settings

FOLDER, REDIRECT_URI = Path(sys.argv[1]), sys.argv[2]
FORM = """<!DOCTYPE html><link rel="icon" href="data:,"><form method="post">
<label>Staff name <input name="name"></label><button>Continue</button></form>"""

key = rsa.generate_private_key(65537, 2048).private_bytes(
    serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
)
settings.configure(
    SECRET_KEY="only for tests",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    LOGIN_URL="/login/",
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "oauth2_provider"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    SESSION_ENGINE="django.contrib.sessions.backends.signed_cookies",
    DATABASES={
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": FOLDER / "db",
            "OPTIONS": {"init_command": "PRAGMA synchronous=OFF"},
        }
    },
    MIGRATION_MODULES=dict.fromkeys(["auth", "contenttypes", "oauth2_provider"]),
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": key.decode(),
        "OAUTH2_VALIDATOR_CLASS": f"{__name__}.Directory",
        "PKCE_REQUIRED": True,
        "SCOPES": dict.fromkeys(["openid", "profile", "email"], ""),
    },
)
django.setup()

from django.contrib import auth  # noqa: E402
from django.core.management import call_command  # noqa: E402
from django.core.wsgi import get_wsgi_application  # noqa: E402
from django.http import HttpResponse, HttpResponseRedirect  # noqa: E402
from django.urls import include, path  # noqa: E402
from oauth2_provider.models import Application  # noqa: E402
from oauth2_provider.oauth2_validators import OAuth2Validator  # noqa: E402


def entry_of(user):
    return json.loads((FOLDER / "people.json").read_text())[user.username]


class Directory(OAuth2Validator):
    oidc_claim_scope = None

    def get_additional_claims(self, request):
        return entry_of(request.user)

    def get_id_token_dictionary(self, token, token_handler, request):
        claims, end = super().get_id_token_dictionary(token, token_handler, request)
        left_out = claims.get("not_in_id_token", [])
        claims = {name: value for name, value in claims.items() if name not in left_out}
        return claims | claims.get("in_id_token", {}), end


def login(request):
    if request.method != "POST":
        return HttpResponse(FORM)
    user, _ = auth.get_user_model().objects.get_or_create(username=request.POST["name"])
    auth.login(request, user)
    user.last_login -= timedelta(seconds=int(request.POST.get("seconds_ago", 0)))
    user.save()
    return HttpResponseRedirect(request.GET["next"])


class Threaded(ThreadingMixIn, WSGIServer):
    daemon_threads = True  # a browser opens connections that it does not use


class Quiet(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


urlpatterns = [path("login/", login), path("o/", include("oauth2_provider.urls"))]
call_command("migrate", run_syncdb=True, verbosity=0)
Application.objects.create(
    client_id="labunc",
    client_secret="client-secret",
    client_type="confidential",
    authorization_grant_type="authorization-code",
    algorithm="RS256",
    redirect_uris=REDIRECT_URI,
    skip_authorization=True,
)
server = make_server("127.0.0.1", 0, get_wsgi_application(), Threaded, Quiet)
print(f"http://127.0.0.1:{server.server_port}/o", flush=True)
server.serve_forever()
