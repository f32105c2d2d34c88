"""Settings, all from the environment. docs/configuration.md lists the variables."""

import sqlite3
import zoneinfo
from datetime import timedelta
from functools import partial
from typing import Any

import django_stubs_ext
import environ
from django.contrib import messages
from django.core.exceptions import ImproperlyConfigured

from config.data_folder import (
    IN_CHECKOUT,
    PACKAGE_ROOT,
    data_folder,
    make_data_folder,
    stored_secret_key,
)
from config.environment import (
    count_up_to,
    mail_settings,
    positive_number,
    strong_secret_key,
    whole_number,
)
from config.tiles import tile_sources

django_stubs_ext.monkeypatch()
env = environ.Env()

DATA_DIR = data_folder()
ASSETS_DIR = PACKAGE_ROOT if IN_CHECKOUT else PACKAGE_ROOT / "tankroute_assets"
PRODUCTION = bool(env.str("DATABASE_URL", ""))
DEBUG = env.bool("TANKROUTE_DEBUG", False)

# The company

CURRENCY = env.str("TANKROUTE_CURRENCY", "").strip().upper() or "EUR"
if not (len(CURRENCY) == 3 and CURRENCY.isalpha()):
    raise ImproperlyConfigured(f"TANKROUTE_CURRENCY is {CURRENCY!r}; use a code such as EUR.")
TIME_ZONE = env.str("TANKROUTE_TIME_ZONE", "").strip() or "UTC"
try:
    zoneinfo.ZoneInfo(TIME_ZONE)
except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
    raise ImproperlyConfigured(
        f"TANKROUTE_TIME_ZONE is {TIME_ZONE!r}; use a name such as Europe/Dublin."
    ) from None
HOURS_RULE = env.str("TANKROUTE_HOURS_RULE", "").strip()
# The Company page sets the others. Read all three through portal.company.
COMPANY_FIELDS_HELD = {
    name
    for name in ("currency", "time_zone", "hours_rule")
    if env.str(f"TANKROUTE_{name.upper()}", "").strip()
}
AVERAGE_KMH = positive_number("TANKROUTE_KMH", 50.0)
DETOUR_FACTOR = positive_number("TANKROUTE_DETOUR", 1.3)
OSRM_URL = env.str("OSRM_URL", "").strip().rstrip("/")
if OSRM_URL and not OSRM_URL.startswith(("http://", "https://")):
    raise ImproperlyConfigured("OSRM_URL must start with http:// or https://, or be unset.")
OSRM_TIMEOUT_SECONDS = positive_number("OSRM_TIMEOUT", 20.0)
VALHALLA_URL = env.str("VALHALLA_URL", "").strip().rstrip("/")
if VALHALLA_URL and not VALHALLA_URL.startswith(("http://", "https://")):
    raise ImproperlyConfigured("VALHALLA_URL must start with http:// or https://, or be unset.")
VALHALLA_TIMEOUT_SECONDS = positive_number("VALHALLA_TIMEOUT", 120.0)
TILE_URL = env.str("TANKROUTE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png").strip()
TILE_ATTRIBUTION = env.str(
    "TANKROUTE_TILE_ATTRIBUTION",
    '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
)
LANGUAGE_CODE = "en-gb"
USE_TZ = True

# Database

DATABASES: dict[str, dict[str, Any]]
if PRODUCTION:
    DATABASES = {"default": env.db("DATABASE_URL") | {"CONN_MAX_AGE": 60}}
    DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
    if "postgresql" not in DATABASES["default"].get("ENGINE", ""):
        raise ImproperlyConfigured("DATABASE_URL must start with postgres://. Unset it for SQLite.")
    # A server that vanishes without closing its connections is noticed in about half a minute.
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 5,
        "keepalives_idle": 15,
        "keepalives_interval": 5,
        "tcp_user_timeout": 30_000,
    } | DATABASES["default"].get("OPTIONS", {})
else:
    make_data_folder(DATA_DIR)
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "tankroute.sqlite3",
            "OPTIONS": {
                # A deferred transaction that turns into a write fails at once instead of waiting.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # One tank's readings lie on more pages than the usual 2 MB of cache holds.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000;",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Jobs

REDIS_URL = env.str("REDIS_URL", "")
if PRODUCTION and not REDIS_URL:
    raise ImproperlyConfigured("DATABASE_URL is set, so set REDIS_URL too.")
BROKER_FILE = DATA_DIR / "broker.sqlite3"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    # Without these, publishing to a frozen Redis would hold a page for ever.
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "socket_timeout": 2,
        "socket_connect_timeout": 2,
        "max_retries": 0,
        "ack_emulation": False,  # the job table, not Redis, brings back a dead worker's job
    }
else:
    # The path stays out of the URL, which Kombu and each SQLAlchemy would unescape differently.
    CELERY_BROKER_URL = f"sqla+sqlite:///{BROKER_FILE.name}"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "creator": partial(sqlite3.connect, BROKER_FILE, timeout=20, check_same_thread=False),
        # Kombu leaves a connection open after each refused write, and would soon run out.
        "max_overflow": -1,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_REDIRECT_STDOUTS = False
# A worker that has been silent for this long is taken for dead.
WORKER_TIMEOUT_SECONDS = positive_number("TANKROUTE_WORKER_TIMEOUT", 45.0)
# For one plan job. The limit is the solver's, which is too heavy to import here.
WORKER_CORES = count_up_to("TANKROUTE_WORKER_CORES", 16)

# Security

if PRODUCTION:
    SECRET_KEY = strong_secret_key()
else:
    SECRET_KEY = env.str("SECRET_KEY", "") or stored_secret_key(DATA_DIR)
ALLOWED_HOSTS = [*env.list("ALLOWED_HOSTS", default=[]), "localhost", "127.0.0.1"]
HTTPS = env.bool("TANKROUTE_HTTPS", PRODUCTION)
if HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz)$"]
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# How many proxies add to X-Forwarded-For before a request arrives.
PROXY_COUNT = whole_number("TANKROUTE_PROXIES", 1 if HTTPS else 0)
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:", *tile_sources(TILE_URL)],
        "style-src": ["'self'", "'unsafe-inline'"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By the pair: a name alone would let anyone lock a colleague out, an address alone a whole office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "accounts.lockout.client_address"
AXES_LOCKOUT_CALLABLE = "accounts.lockout.locked_out"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_SENSITIVE_PARAMETERS: list[str] = []  # the log names the account and the address

PASSWORD_RESET_TIMEOUT = 3600
SENDS_EMAIL = bool(env.str("EMAIL_URL", ""))
if SENDS_EMAIL:
    globals().update(mail_settings())

# The REST API

API_REQUESTS_A_MINUTE = whole_number("TANKROUTE_API_RATE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.protocol.TokenAuthentication"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "api.protocol.AlwaysJson",
    "DEFAULT_PAGINATION_CLASS": "api.protocol.Pages",
    "DEFAULT_PARSER_CLASSES": ["api.protocol.JsonParser"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "api.schema.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["api.protocol.UserThrottle"],
    "EXCEPTION_HANDLER": "api.errors.respond_to",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tankroute",
    "DESCRIPTION": "Products, depots, stations, tankers and drivers are named by their codes. "
    "Volumes are whole litres, money is a decimal string, and a time of day is `06:30`, or "
    "`02:00 +1` on the next day.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "JobStatus": "planning.models.JobStatus",
        "PlanStatus": "planning.models.PlanStatus",
        "ReportKind": "deliveries.models.Kind",
        "ReportReason": "deliveries.models.Reason",
        "ReportSource": "deliveries.models.Source",
        "StudyKind": "reports.models.studies.StudyKind",
        "StudyStatus": "reports.models.studies.StudyStatus",
    },
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"defaultModelsExpandDepth": -1, "validatorUrl": None, "filter": True},
}

# The application

INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "accounts",
    "portal",
    "fleet",
    "orders",
    "imports",
    "planning",
    "deliveries",
    "stock",
    "reports",
    "api",
    "config",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "config.notices.in_fragments",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.middleware.SignInRequiredMiddleware",
    "portal.middleware.CompanyMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["portal.templatetags.portal", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "config.notices.in_templates",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
DJANGO_TABLES2_TEMPLATE = "portal/table.html"
MESSAGE_TAGS = {messages.ERROR: "danger"}

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"job": {"()": "planning.jobs.logs.JobFormatter"}},
    "filters": {
        "outage": {"()": "planning.jobs.outages.OutageFilter"},
        "links": {"()": "deliveries.phone.logs.HideLinks"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "job"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "planning": {"level": "INFO"},
        "reports.studies": {"level": "INFO"},
        "celery.worker.consumer.consumer": {"filters": ["outage"]},
        "django.request": {"filters": ["outage", "links"]},
        "waitress": {"filters": ["links"]},
        "waitress.queue": {"level": "ERROR"},
    },
}
