"""The study service."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import redis

from adequa.model.case import Case
from adequa.model.errors import NotFoundError, Problem, refuse
from adequa.operations import admission, archives
from adequa.operations.library import CaseLibrary
from adequa.operations.records import Records, Stored, is_open, study_id
from adequa.runtime import paging
from adequa.runtime.census import census
from adequa.runtime.jobs import digest
from adequa.runtime.limits import check_states
from adequa.runtime.notices import Notices
from adequa.runtime.refusals import AbandonedError, StoppingError
from adequa.runtime.tenants import current_tenant
from adequa.studies.stages import STAGES
from adequa.v1 import case_pb2
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.v1.result_pb2 import Result
from adequa.wire.problems import reported_error

_log = logging.getLogger(__name__)
# How often a waiting call checks on its caller, and every how many of those it looks for a lost notice.
_TICK_S = 0.5
_TICKS_A_LOOK = 4
# If this server dies in `run_to_end`, the study that it leaves goes this long after it ends.
_ORPHAN_S = 3600


class StudyService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["StudyService"]

    def __init__(self, cases: CaseLibrary, records: Records, on_create: Callable[[], None]) -> None:
        self._cases = cases
        self._records = records
        self._on_create = on_create
        self._notices = Notices(records.store)
        self._stopping = threading.Event()

    def CreateStudy(self, request: pb.CreateStudyRequest, context: Any) -> pb.Study:
        def new() -> Stored:
            return admission.fresh(self._cases.resolve(request.case), request.options, request.handling)

        return self._create(request, new)

    def ExtendStudy(self, request: pb.ExtendStudyRequest, context: Any) -> pb.Study:
        def new() -> Stored:
            earlier = self._records.stored(study_id(request.name))
            check_states(self._records.store.settings, request.samples, "samples")
            source = case_pb2.CaseSource(content=case_pb2.Case.FromString(earlier.case))
            return admission.extension(earlier, self._cases.resolve(source), request)

        return self._create(request, new)

    def ImportStudy(self, request: pb.ImportStudyRequest, context: Any) -> pb.Study:
        return self._create(request, lambda: archives.restored(request.archive, request.handling))

    def ExportStudy(self, request: pb.ExportStudyRequest, context: Any) -> pb.StudyArchive:
        return archives.archived(self._records.stored(study_id(request.name)))

    def GetStudy(self, request: pb.GetStudyRequest, context: Any) -> pb.Study:
        return self._records.get(study_id(request.name))

    def ListStudies(self, request: pb.ListStudiesRequest, context: Any) -> pb.ListStudiesResponse:
        faults = list(admission.label_faults(request.labels, "labels"))
        if request.state not in pb.StudyState.values():
            faults.append(("state", f"{request.state} is not a known value"))
        refuse(Problem("", field, fault) for field, fault in faults)
        size = paging.page_size(request.page_size)
        labels = set(request.labels.items())
        matching = (
            (number, study)
            for number, study in self._records.listed(paging.page_start(request.page_token, numeric=True))
            if request.state in (study.state, pb.STUDY_STATE_UNSPECIFIED) and labels <= set(study.labels.items())
        )
        found = list(islice(matching, size + 1))
        token = paging.page_token(found[size - 1][0]) if len(found) > size else ""
        return pb.ListStudiesResponse(studies=[study for _, study in found[:size]], next_page_token=token)

    def WatchStudy(self, request: pb.WatchStudyRequest, context: Any) -> Iterator[pb.Study]:
        if request.after_revision < 0:
            refuse([Problem("", "after_revision", "must not be negative")])
        for study in self._changes(study_id(request.name), context, self._stopping):
            if study.revision != request.after_revision or not is_open(study):
                yield study

    def CancelStudy(self, request: pb.CancelStudyRequest, context: Any) -> pb.Study:
        self._records.cancel(cancelled := study_id(request.name))
        _log.info("Asked to cancel", extra={"study": cancelled})
        return self._records.get(cancelled)

    def DeleteStudy(self, request: pb.DeleteStudyRequest, context: Any) -> pb.DeleteStudyResponse:
        self._records.delete(deleted := study_id(request.name))
        _log.info("Deleted", extra={"study": deleted})
        return pb.DeleteStudyResponse()

    def GetStatus(self, request: pb.GetStatusRequest, context: Any) -> pb.PlatformStatus:
        return census(self._records.store, list(STAGES))

    def run_to_end(self, case: Case, options: StudyOptions, context: Any) -> Result:
        """Run a study on the workers as part of another call, and leave nothing behind. It raises the study's
        error, and stops the study if the call is cancelled. From a thread of your own, run it in a copy of the
        call's `contextvars` context, which holds the tenant."""
        handling = pb.Handling(retention={"seconds": _ORPHAN_S})
        check_states(self._records.store.settings, options.samples, "options.samples")
        created = self._records.create(admission.fresh(case, options, handling), handling)
        self._on_create()
        try:
            study = self._ended(created, context)
        finally:
            with suppress(NotFoundError, redis.RedisError):
                self._records.delete(created)
        if study.state != pb.STUDY_STATE_SUCCEEDED:
            raise reported_error(study.error or f"{study.name} was cancelled", study.problems)
        return study.result

    def end_watches(self) -> None:
        """Their clients resume on another replica."""
        self._stopping.set()

    def _create(self, request: Any, new: Callable[[], Stored]) -> pb.Study:
        """A repeated request is answered before anything else is looked at, since what it names may be gone."""
        admission.check_terms(request.request_id, request.handling)
        fingerprint = digest(request.DESCRIPTOR.name.encode() + request.SerializeToString(deterministic=True))
        if not (created := self._records.repeated(request.request_id, fingerprint)):
            created = self._records.create(new(), request.handling, request.request_id, fingerprint)
            _log.info("Accepted from tenant %s", current_tenant.get(), extra={"study": created})
            self._on_create()
        return self._records.get(created)

    def _ended(self, monitored: str, context: Any) -> pb.Study:
        """Waits out any absence of Redis."""
        never = threading.Event()
        while context.is_active():
            with suppress(redis.RedisError):
                for study in self._changes(monitored, context, never):
                    if not is_open(study):
                        return study
            never.wait(_TICK_S * context.is_active())
        raise AbandonedError("the call was cancelled")

    def _changes(self, monitored: str, context: Any, stopping: threading.Event) -> Iterator[pb.Study]:
        """The study now and whenever it has changed, until it or the call ends."""
        with self._notices.about(monitored) as changed:
            context.add_callback(changed.set)
            seen = None
            while context.is_active():
                if stopping.is_set():
                    raise StoppingError("this server is stopping; try again")
                changed.clear()
                if seen is None or self._records.revision(monitored) != seen:
                    yield (study := self._records.get(monitored))
                    if not is_open(study):
                        return
                    seen = study.revision
                for _ in range(_TICKS_A_LOOK):
                    if stopping.is_set() or changed.wait(_TICK_S):
                        break
