import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("tankroute", include=["planning.tasks", "reports.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# Workers take from the two queues in turn, so no other message waits behind a study's.
app.conf.task_queues = {"celery": {}, "studies": {}}
app.conf.task_routes = {"reports.plan_study_day": {"queue": "studies"}}
# Web threads publish too, and Celery's current app is otherwise kept per thread.
app.set_default()
