"""The operation behind a blocking call.

It is named after its request and its case, so a call that is repeated, on any replica, joins it. The server that has
the call keeps putting off its deadline. If that server dies the deadline stops the work, and a later call resumes it.
"""

import uuid
from contextlib import suppress
from dataclasses import replace
from typing import Any

import redis
from google.rpc import code_pb2

from adequa.model.case import Case
from adequa.model.errors import NotFoundError
from adequa.platform.operations import scripts
from adequa.platform.operations.messages import new_operation, operation_from
from adequa.platform.operations.parts import HEAD
from adequa.platform.operations.records import Records
from adequa.platform.runtime.jobs import digest
from adequa.v1.operation_service_pb2 import Operation
from adequa.v1.study_service_pb2 import Handling
from adequa.wire.fingerprints import Fingerprint

# How long it runs with no word of a caller, and how long its work is then kept for one.
_UNATTENDED_LEASES = 3
_KEPT_S = 3600


class AttendedOperation:
    def __init__(self, records: Records, case: Case, request: Any) -> None:
        self._records = records
        self._token = uuid.uuid4().hex
        self._patience_ms = _UNATTENDED_LEASES * records.store.lease_ms
        self._handling = Handling(labels={"adequa/blocking": "true"}, retention={"seconds": _KEPT_S})
        self._handling.timeout.FromMilliseconds(self._patience_ms)
        new = new_operation(case, request, self._handling)
        self._new = replace(new, further={**new.further, "attended": b"1"})
        rest = type(request).FromString(new.further["request"])
        self._fingerprint = Fingerprint(rest, beside=digest(new.case))
        self.id = ""

    def join(self) -> None:
        """Starts the operation, or finds it."""
        while True:
            # Another caller may leave, and delete it, between any two of these steps.
            with suppress(NotFoundError):
                self.id = self._records.create(self._new, self._handling, self._fingerprint.text, self._fingerprint)
                if self._attend():
                    self._records.resume(self.id, self._patience_ms)
                    return

    def outcome(self) -> Operation | None:
        """The operation, if it is done. Asking says that the caller is still there."""
        if not self._attend():
            self.join()
        operation = operation_from(self._records.read(self.id, *HEAD, "response"))
        if operation.error.code == code_pb2.DEADLINE_EXCEEDED:
            self._records.resume(self.id, self._patience_ms)
            return None
        return operation if operation.done else None

    def leave(self, *, will_return: bool) -> None:
        """The last caller to leave for good deletes it."""
        with suppress(redis.RedisError):
            scripts.run_on(self._records.store, self.id, scripts.LEAVE, self._token, int(will_return))

    def _attend(self) -> bool:
        return bool(scripts.run_on(self._records.store, self.id, scripts.ATTEND, self._token, self._patience_ms))
