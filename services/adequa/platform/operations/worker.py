"""The Celery task, which claims jobs in turn and attempts them."""

import os
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import billiard.util
import redis
from celery import shared_task
from celery.signals import setup_logging, worker_process_init

from adequa.platform.runtime.logs import current_study, start_logging
from adequa.platform.runtime.queues import TASK
from adequa.platform.runtime.settings import load_settings
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.turns import claim_next, linger

# How the main process tells its pool who they are: its id, and then its lanes in the order to try them.
IDENTITY = "ADEQUA_WORKER_IDENTITY"
# A task goes from job to job for this long, which spares a busy deployment nearly all its messages.
_TURN_S = 10


@cache
def _store() -> Store:
    return Store(load_settings())


@setup_logging.connect
def _start_logging(**_: Any) -> None:
    """In place of Celery's own set-up."""
    start_logging(load_settings())
    billiard.util.get_logger().propagate = True


@worker_process_init.connect
def _load_solvers(**_: Any) -> None:
    """Only in the pool: the main process is smaller without them, and starts sooner."""
    start_logging(load_settings())
    import_module("adequa.platform.operations.attempt")


@shared_task(name=TASK)
def take_turns() -> None:
    from adequa.platform.operations.attempt import Attempt

    worker, *lanes = os.environ[IDENTITY].split()
    until = time.monotonic() + _TURN_S
    # A job that is dropped here comes back when its lease lapses.
    with suppress(redis.RedisError):
        while time.monotonic() < until and (claim := claim_next(_store(), worker, lanes)):
            current_study.set(claim.study_id)
            Attempt(claim).finish()
            if claim.is_urgent:
                linger(_store(), worker, lanes, claim.study_id)
