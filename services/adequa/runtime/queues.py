"""The Celery application. It only carries wake-up messages; `jobs` makes the work reliable."""

from celery import Celery

from adequa.runtime.settings import Settings
from adequa.runtime.store import SOCKET_TIMEOUT_S

TASK = "adequa.run_job"


def celery_app(settings: Settings, include: tuple[str, ...] = ()) -> Celery:
    app = Celery("adequa", include=include, set_as_current=False)
    app.conf.update(
        broker_url=settings.redis_url,
        broker_transport_options={
            "global_keyprefix": f"{settings.key_prefix}:",
            "ack_emulation": False,
            "socket_timeout": SOCKET_TIMEOUT_S,
            "socket_connect_timeout": SOCKET_TIMEOUT_S,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        accept_content=["json"],
        task_ignore_result=True,
        # The dispatcher sends again whatever was lost.
        task_publish_retry=False,
        # With late acknowledgement or a prefetched message, a worker exits when Redis restarts.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        # HiGHS does not survive a fork.
        worker_pool_start_method="spawn",
        worker_proc_alive_timeout=30,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
    )
    return app
