"""The broker's only task is to wake a worker, so a lost or repeated message does no harm."""

import logging

from celery import current_app

TASK_NAME = "planning.run_next_job"
logger = logging.getLogger(__name__)


def wake_a_worker() -> None:
    try:
        current_app.send_task(TASK_NAME, ignore_result=True)
    except Exception as error:  # each transport has errors of its own
        logger.warning("The broker did not answer (%s); queued jobs will wait for it.", error)
