import os

from django.core.wsgi import get_wsgi_application

from config.garbage import collect_less_often

collect_less_often()  # Gunicorn's processes do not start through the command
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()
