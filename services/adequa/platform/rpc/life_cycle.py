"""What the study and operation services do alike: create once, list, and follow."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from adequa.model.errors import Problem, refuse
from adequa.platform.operations import admission
from adequa.platform.operations.parts import HEAD, OPEN_STATES, Parts, Stored, study_from
from adequa.platform.operations.records import Records
from adequa.platform.runtime import paging
from adequa.platform.runtime.notices import Notices
from adequa.platform.runtime.refusals import StoppingError
from adequa.platform.runtime.tenants import current_tenant
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.fingerprints import Fingerprint

# How often a waiting call checks on its server, and every how many of those it looks for a lost notice.
_TICK_S = 0.5
_TICKS_A_LOOK = 4


class LifeCycle:
    def __init__(self, records: Records, notices: Notices, on_open: Callable[[], None]) -> None:
        self.records = records
        self.notices = notices
        self.on_open = on_open
        self.stopping_since = math.inf

    def end_watches(self) -> None:
        """Their clients resume on another replica."""
        self.stopping_since = time.monotonic()

    def create(self, request: Any, fingerprint: Fingerprint, new: Callable[[], Stored], log: logging.Logger) -> str:
        """A repeated request is answered before anything else is looked at, since what it names may be gone."""
        admission.check_terms(request.request_id, request.handling)
        if not (created := self.records.repeated(request.request_id, fingerprint)):
            created = self.records.create(new(), request.handling, request.request_id, fingerprint)
            log.info("Accepted from tenant %s", current_tenant.get(), extra={"study": created})
            self.on_open()
        return created

    def page(self, request: Any, kind: str = "") -> tuple[list[Parts], str]:
        """With the token of the next."""
        faults = list(admission.label_faults(request.labels, "labels"))
        if request.state not in pb.StudyState.values():
            faults.append(("state", f"{request.state} is not a known value"))
        refuse(Problem("", field, fault) for field, fault in faults)
        size = paging.page_size(request.page_size)
        labels = set(request.labels.items())

        def is_wanted(parts: Parts) -> bool:
            if request.state not in (int(parts["state"]), pb.STUDY_STATE_UNSPECIFIED):
                return False
            if kind and parts["kind"].decode() != kind:
                return False
            return not labels or labels <= set(study_from(parts).labels.items())

        listed = self.records.listed(paging.page_start(request.page_token, numeric=True))
        found = list(islice(((number, parts) for number, parts in listed if is_wanted(parts)), size + 1))
        token = paging.page_token(found[size - 1][0]) if len(found) > size else ""
        return [parts for _, parts in found[:size]], token

    def watch(self, request: Any, context: Any, part: str) -> Iterator[Parts]:
        if request.after_revision < 0:
            refuse([Problem("", "after_revision", "must not be negative")])
        for parts in self.changes(self.records.id_of(request.name), context, part):
            if int(parts["revision"]) != request.after_revision or int(parts["state"]) not in OPEN_STATES:
                yield parts

    def changes(self, record_id: str, context: Any, part: str, until: float = math.inf) -> Iterator[Parts]:
        """Its small parts and one other, now and whenever it has changed, until it, the call or the time ends."""
        with self.notices.about(record_id) as changed:
            context.add_callback(changed.set)
            seen = None
            while context.is_active():
                if self.stopping_since < math.inf:
                    raise StoppingError("this server is stopping; try again")
                changed.clear()
                if seen is None or self.records.read(record_id, "revision")["revision"] != seen:
                    yield (parts := self.records.read(record_id, *HEAD, part))
                    if int(parts["state"]) not in OPEN_STATES:
                        return
                    seen = parts["revision"]
                for _ in range(_TICKS_A_LOOK):
                    if (left_s := until - time.monotonic()) <= 0:
                        return
                    if self.stopping_since < math.inf or changed.wait(min(_TICK_S, left_s)):
                        break
