import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("tankroute", include=["planning.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# Web threads publish too, and Celery's current app is otherwise kept per thread.
app.set_default()
