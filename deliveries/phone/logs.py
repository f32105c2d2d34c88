"""Keeps drivers' links out of the log. The settings load this before any app."""

import logging
import re

TOKEN = re.compile(r"(?<=/d/)[0-9-]+\.[^/\s]+")


class HideLinks(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        message, hidden = TOKEN.subn("[link]", record.getMessage())
        if hidden:
            record.msg, record.args = message, None
        return True
