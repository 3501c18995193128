"""The Celery application. Its messages only wake workers; `jobs` makes the work reliable."""

import logging
import os
from typing import Any

import redis
from celery import Celery
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu import Queue
from kombu.exceptions import KombuError

from adequa.platform.runtime.address import RedisAddress
from adequa.platform.runtime.settings import Settings

_log = logging.getLogger("adequa.runtime.queues")
TASK = "adequa.take_turns"
# In the order in which a worker looks at them: a study's short steps go ahead of any long job.
QUEUES = ("indices", "selection", "network", "equivalents", "evaluation")
_URGENT = ".urgent"


def urgent_lane(queue: str) -> str:
    """A worker takes jobs from lanes. A queue is its own lane, and has a second for its jobs of high priority alone."""
    return queue + _URGENT


def queue_of_lane(lane: str) -> str:
    return lane.removesuffix(_URGENT)


LANES = (*QUEUES, *map(urgent_lane, QUEUES))


class SteadyConsumer(Consumer):
    # On its very first connection, Celery gives up if a pool process has died, instead of replacing it.
    restart_count = 0

    def ensure_connected(self, conn: Any) -> Any:
        """Celery's own waits up to 30 s between attempts."""
        pauses = {"interval_start": 0.2, "interval_step": 0.2, "interval_max": 1}
        return conn.ensure_connection(max_retries=None, callback=maybe_shutdown, **pauses)


def celery_app(settings: Settings, queues: tuple[str, ...], include: tuple[str, ...] = ()) -> Celery:
    address = RedisAddress.parse(settings.redis_url)
    url, transport = address.broker()
    # These belong to some other application, but Celery would take them over its own configuration.
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND", "CONFIG_MODULE"):
        os.environ.pop(f"CELERY_{name}", None)
    app = Celery("adequa", include=include, set_as_current=False)
    app.conf.update(
        broker_url=url,
        broker_use_ssl=address.tls or None,
        broker_transport_options={
            **transport,
            "global_keyprefix": f"{settings.key_prefix}:",
            "ack_emulation": False,
            # How soon a connection that has gone silent is replaced.
            "health_check_interval": 3,
            "max_retries": 0,
        },
        broker_connection_retry_on_startup=True,
        # A full or demoted Redis answers with errors for a while.
        broker_channel_error_retry=True,
        # Declaring a queue is a write, which a full Redis refuses.
        task_queues=[Queue(name, no_declare=True) for name in queues],
        accept_content=["json"],
        task_ignore_result=True,
        # The dispatcher makes up for whatever was lost.
        task_publish_retry=False,
        # With late acknowledgement or a prefetched message, a worker exits when Redis restarts.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        # It touches only tasks that are acknowledged late, and Celery warns unless it is set.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        worker_consumer=f"{__name__}:SteadyConsumer",
        # A dead process's place stays taken for this long.
        worker_lost_wait=0.1,
        # HiGHS does not survive a fork.
        worker_pool_start_method="spawn",
        worker_proc_alive_timeout=60,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    return app


def wake(app: Celery, queue: str, count: int) -> None:
    """A failure is no loss: the dispatcher's next sweep sees jobs with no message, and tries again."""
    try:
        for _ in range(count):
            app.send_task(TASK, queue=queue, exchange="", routing_key=queue)
    except (redis.RedisError, KombuError, OSError) as error:
        _log.debug("Could not wake the %s queue: %s", queue, error)
