"""What surrounds each call: who makes it, its share of the server, its end when the caller goes, and its status."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from grpc_status import rpc_status

from adequa.formats.readers.row_limit import TooManyRowsError, row_limit
from adequa.model.cancellation import Unwanted, caller_gone
from adequa.platform.runtime.edge_settings import ShareSettings, from_environment
from adequa.platform.runtime.metrics import CALL_SECONDS, CALLS
from adequa.platform.runtime.refusals import AbandonedError, LimitError
from adequa.platform.runtime.security import Security
from adequa.platform.runtime.settings import Settings
from adequa.platform.runtime.shares import Places, Threads
from adequa.platform.runtime.statuses import status_for
from adequa.platform.runtime.tenants import current_caller, current_tenant
from adequa.wire.services import STANDALONE_SERVICES

STANDALONE = frozenset(STANDALONE_SERVICES.values())
_LOOK_UPS = ("GetCase", "ListCases", "DeleteCase")
# Beside the streams. Health checks are not counted, so they are always answered.
_MOST_CALLS = 256
# A client's deadline passes a little before the server's, and the client then cancels.
_DEADLINE_SLACK_S = 0.1


class Calls:
    def __init__(self, security: Security, settings: Settings) -> None:
        shares = from_environment(ShareSettings)
        share = 1 if security.has_one_tenant else shares.share
        self._security = security
        self._most_rows = settings.max_case_rows
        self._streams = Places(settings.max_streams, share)
        self._calls = Places(_MOST_CALLS, share)
        self._threads = Threads(shares.threads)

    @contextmanager
    def call(self, method: Any, context: Any) -> Iterator[None]:
        """Each call has a thread of its own, and so its own context variables."""
        code = "CANCELLED"
        try:
            with self._admitted(method, context), _refusals():
                yield
            code = "OK"
        except Exception as error:
            status = rpc_status.to_status(status_for(error))
            code = status.code.name
            context.abort_with_status(status)
        finally:
            CALLS.labels(method.name, code if context.is_active() else _why_gone(context)).inc()

    def computing(self, method: Any, context: Any) -> AbstractContextManager[None]:
        """Waits for one of the tenant's threads, if the method needs one."""
        if method.containing_service.full_name not in STANDALONE or method.name in _LOOK_UPS:
            return nullcontext()
        return self._threads.taken(current_tenant.get(), context)

    @contextmanager
    def _admitted(self, method: Any, context: Any) -> Iterator[None]:
        caller = self._security.caller(context)
        caller.check_may_call(method.name)
        current_tenant.set(caller.tenant)
        current_caller.set(caller.name)
        gone = threading.Event()
        if not context.add_callback(gone.set):
            gone.set()
        caller_gone.set(gone)
        places = self._streams if method.server_streaming else self._calls
        with places.taken(caller.tenant), CALL_SECONDS.labels(method.name).time(), row_limit(self._most_rows):
            yield


@contextmanager
def _refusals() -> Iterator[None]:
    """For what the layers below raise, which know nothing of statuses."""
    try:
        yield
    except Unwanted:
        raise AbandonedError("the call was cancelled") from None
    except TooManyRowsError as error:
        raise LimitError(str(error), "files") from None


def _why_gone(context: Any) -> str:
    left_s = context.time_remaining()
    return "DEADLINE_EXCEEDED" if left_s is not None and left_s < _DEADLINE_SLACK_S else "CANCELLED"
