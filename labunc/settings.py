"""Django's settings. docs/how-to/administration.md lists what the environment can change."""

import gc
import hashlib
import os
import re
import warnings
import zoneinfo
from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import environ
from django.core.exceptions import ImproperlyConfigured

from labunc import environment, logs, writer_limit
from labunc.data_folder import data_folder, secret_key

env = environ.Env()

# Storing a run makes many objects and few cycles, which the default would search again and again.
gc.set_threshold(100_000, 10, 100)

PACKAGE = Path(__file__).parent
# A wheel carries templates/, static/ and docs/ inside the package; a checkout, beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent

DEBUG = env.bool("LABUNC_DEBUG", False)
DEMO = env.bool("LABUNC_DEMO", False)
DATA_FOLDER = data_folder(demo=DEMO)
# Read directly: django-environ takes a leading $ for the name of another variable.
SECRET_KEY = os.environ.get("LABUNC_SECRET_KEY") or secret_key(DATA_FOLDER)
# Different in each demo, so that a demo restored onto a server brings no known password with it.
DEMO_PASSWORD = "demo-" + hashlib.sha256(SECRET_KEY.encode()).hexdigest()[:6] if DEMO else ""

OWN_APPS = ["labunc.accounts", "labunc.jobs", "labunc.web", "instruments", "budgets"]
INSTALLED_APPS = [
    *OWN_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "labunc.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "labunc.web.middleware.ContentSecurityPolicy",
    "labunc.web.middleware.RequestLimitsMiddleware",
    "labunc.writer_limit.limit_writers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labunc.accounts.middleware.AccessMiddleware",
    "labunc.web.middleware.RefusalMiddleware",
    "labunc.accounts.middleware.SignOnSignatureMiddleware",
    "axes.middleware.AxesMiddleware",
]
CSRF_FAILURE_VIEW = "labunc.web.error_pages.csrf_failure"
ROOT_URLCONF = "labunc.urls"
WSGI_APPLICATION = "labunc.wsgi.application"

# Database. The demo lets anyone in, so it never opens the laboratory's database.

database: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": str(DATA_FOLDER / "labunc.sqlite3"),
}
if env.str("DATABASE_URL", "") and not DEMO:
    try:
        with warnings.catch_warnings(action="ignore"):  # they would print the password
            database = env.db_url("DATABASE_URL")
    except (ValueError, ImproperlyConfigured):
        database = {}
if database.get("ENGINE") == "django.db.backends.sqlite3":
    database["ENGINE"] = "labunc.sqlite"
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": writer_limit.SECONDS_TO_WAIT,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
elif database.get("ENGINE") == "django.db.backends.postgresql":
    from psycopg import IsolationLevel

    database["ENGINE"] = "labunc.postgresql"
    database["HOST"] = unquote(database["HOST"])  # a socket's folder, written as libpq does
    database["OPTIONS"] = {"connect_timeout": 5, **database.get("OPTIONS", {})}
    # Django would follow the server's default. Under a stricter one, a writer that has waited for
    # the lock would read the records as they were before it waited.
    database["OPTIONS"]["isolation_level"] = IsolationLevel.READ_COMMITTED
else:
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/NAME. "
        "Leave it unset to use SQLite."
    )
DATABASES = {"default": {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, **database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
RUN_JOBS_AT_ONCE = False  # tests run a job as it is started, with no worker

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["labunc.accounts.templatetags.audit", "labunc.help.templatetags"],
            "libraries": {
                "charts": "budgets.common.templatetags.charts",
                "claims": "budgets.claims.templatetags",
                "equipment": "budgets.equipment.templatetags",
                "evaluation": "budgets.common.templatetags.evaluation",
                "issuing": "budgets.issuing.templatetags",
                "review": "budgets.review.templatetags",
                "signed": "budgets.review.signed_tags",
                "validation": "budgets.validation.templatetags",
            },
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labunc.accounts.context.page",
                "labunc.operations.views.alarms",
            ],
        },
    }
]
FORM_RENDERER = "labunc.web.forms.FormRenderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [
    ASSETS / "static",
    ("plotly", str(distribution("plotly").locate_file("plotly/package_data"))),
    ("fonts", str(distribution("font-source-sans-pro").locate_file("font_source_sans_pro/files"))),
]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"},  # files are records
    "staticfiles": {"BACKEND": "labunc.operations.static_files.VersionedStorage"},
}

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = env.str("LABUNC_TIME_ZONE", "UTC")
try:
    zoneinfo.ZoneInfo(TIME_ZONE)
except (KeyError, ValueError, OSError):
    raise ImproperlyConfigured("LABUNC_TIME_ZONE must be a name such as Europe/Warsaw.") from None

MAX_UPLOAD_BYTES = 50 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_UPLOAD_BYTES  # a pasted grid is as large as a file
DATA_UPLOAD_MAX_NUMBER_FIELDS = 100_000  # one tick for each budget of a large run

# Logins

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}", "OPTIONS": options}
    for name, options in {
        "MinimumLengthValidator": {"min_length": 10},
        "UserAttributeSimilarityValidator": {"user_attributes": ["username", "full_name"]},
        "CommonPasswordValidator": {},
        "NumericPasswordValidator": {},
    }.items()
]
LOGIN_URL = "accounts:login"
SESSION_ENGINE = "labunc.accounts.sessions"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
SESSION_COOKIE_AGE = 60 * environment.whole_number("LABUNC_IDLE_MINUTES", 60, 2, 10080)
# Browsers share cookies between ports, so the demo would log one out of the laboratory.
SESSION_COOKIE_NAME = "labunc_demo" if DEMO else "labunc"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "labunc.accounts.views.login.tried_name"
AXES_LOCKOUT_CALLABLE = "labunc.accounts.views.login.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
AXES_DISABLE_ACCESS_LOG = True  # the login history has them, and is in backups
AXES_SENSITIVE_PARAMETERS = ["unsent"]  # besides the password; by default it masks who and where

# What an administrator sets up. The demo shares their environment, and must use none of it.

SIGN_ON = None if DEMO else environment.sign_on()
SECOND_FACTOR_REQUIRED = not DEMO and (
    environment.choice("LABUNC_SECOND_FACTOR", "optional", ("optional", "required")) == "required"
)
BACKUP_FOLDER = None if DEMO else environment.path("LABUNC_BACKUP_FOLDER")
BACKUP_TIMES = environment.times_of_day("LABUNC_BACKUP_AT", "02:00")
BACKUPS_KEPT = environment.whole_number("LABUNC_BACKUP_KEEP", 14, 1, 10_000)
BACKUP_MONTHS_KEPT = environment.whole_number("LABUNC_BACKUP_KEEP_MONTHS", 12, 0, 1200)
MAIL = None if DEMO else environment.mail()
MAIL_TIMES = environment.times_of_day("LABUNC_MAIL_AT", "07:00")
LOG_FILE = None if DEMO else environment.writable_file("LABUNC_LOG_FILE")
LOGGING = logs.configuration(environment.choice("LABUNC_LOG_LEVEL", "info", logs.LEVELS), LOG_FILE)

# Network

public_names = [] if DEMO else [name.strip() for name in env.list("LABUNC_HOSTS", default=[])]
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += [re.sub(r":\d+$", "", name) for name in public_names]
BEHIND_TLS_PROXY = env.bool("LABUNC_TLS_PROXY", False) and not DEMO
LOCAL_ONLY = not (public_names or BEHIND_TLS_PROXY)
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    # A proxy may pass Host without its port, which browsers do name in Origin.
    CSRF_TRUSTED_ORIGINS = [f"https://{name}" for name in public_names if name not in ALLOWED_HOSTS]
    SECURE_HSTS_SECONDS = 24 * 3600 * environment.whole_number("LABUNC_HSTS_DAYS", 365, 0, 3650)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = (
        environment.choice("LABUNC_HSTS_SUBDOMAINS", "true", ("true", "false")) == "true"
    )

# API

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "labunc.accounts.api.TokenAuthentication",
        "labunc.accounts.api.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["labunc.accounts.api.RulePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "labunc",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "AUTHENTICATION_WHITELIST": [],  # the schema names the token once, for all routes
    "COMPONENT_SPLIT_PATCH": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Without the usual hook, which would move choices away from their fields and name them.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
}
