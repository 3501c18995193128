"""The study service."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

from adequa.analyses import registry
from adequa.execution.stages import STAGES
from adequa.platform.operations import admission, archives, audit
from adequa.platform.operations.library import CaseLibrary
from adequa.platform.operations.parts import HEAD, Stored, study_from
from adequa.platform.rpc.life_cycle import LifeCycle
from adequa.platform.rpc.views import check_view, page_of_buses, study_in_view
from adequa.platform.runtime import paging
from adequa.platform.runtime.census import census
from adequa.platform.runtime.limits import check_states
from adequa.v1 import case_pb2
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.fingerprints import Fingerprint

_log = logging.getLogger("adequa.rpc.studies")


class StudyService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["StudyService"]

    def __init__(self, cases: CaseLibrary, life: LifeCycle) -> None:
        self._cases = cases
        self._life = life
        self._records = life.records

    def CreateStudy(self, request: pb.CreateStudyRequest, context: Any) -> pb.Study:
        def new() -> Stored:
            return admission.fresh(self._cases.resolve(request.case), request.options, request.handling)

        return self._create(request, new)

    def ExtendStudy(self, request: pb.ExtendStudyRequest, context: Any) -> pb.Study:
        def new() -> Stored:
            earlier = self._records.stored(self._records.id_of(request.name))
            check_states(self._records.store.settings, request.samples, "samples")
            source = case_pb2.CaseSource(content=case_pb2.Case.FromString(earlier.case))
            return admission.extension(earlier, self._cases.resolve(source), request)

        return self._create(request, new)

    def ImportStudy(self, request: pb.ImportStudyRequest, context: Any) -> pb.Study:
        return self._create(request, lambda: archives.restored(request.archive, request.handling))

    def ExportStudy(self, request: pb.ExportStudyRequest, context: Any) -> pb.StudyArchive:
        return archives.archived(self._records.stored(self._records.id_of(request.name)))

    def GetStudy(self, request: pb.GetStudyRequest, context: Any) -> pb.Study:
        check_view(request.view)
        return study_in_view(self._get(request.name), request.view)

    def ListStudyBuses(self, request: pb.ListStudyBusesRequest, context: Any) -> pb.ListStudyBusesResponse:
        return page_of_buses(self._get(request.name).result, request)

    def ListStudies(self, request: pb.ListStudiesRequest, context: Any) -> pb.ListStudiesResponse:
        found, token = self._life.page(request)
        return pb.ListStudiesResponse(studies=map(study_from, found), next_page_token=token)

    def WatchStudy(self, request: pb.WatchStudyRequest, context: Any) -> Iterator[pb.Study]:
        check_view(request.view)
        for parts in self._life.watch(request, context, "details"):
            yield study_in_view(study_from(parts), request.view)

    def CancelStudy(self, request: pb.CancelStudyRequest, context: Any) -> pb.Study:
        check_view(request.view)
        self._records.cancel(cancelled := self._records.id_of(request.name))
        _log.info("Asked to cancel", extra={"study": cancelled})
        return study_in_view(self._get(cancelled), request.view)

    def DeleteStudy(self, request: pb.DeleteStudyRequest, context: Any) -> pb.DeleteStudyResponse:
        self._records.delete(deleted := self._records.id_of(request.name))
        _log.info("Deleted", extra={"study": deleted})
        return pb.DeleteStudyResponse()

    def GetStatus(self, request: pb.GetStatusRequest, context: Any) -> pb.PlatformStatus:
        status = census(self._records.store, list(STAGES))
        status.operation_kinds.extend(analysis.kind for analysis in registry.operations())
        return status

    def ListAuditEntries(self, request: pb.ListAuditEntriesRequest, context: Any) -> pb.ListAuditEntriesResponse:
        size = paging.page_size(request.page_size)
        found = audit.entries(self._records.store, paging.page_start(request.page_token, numeric=True), size + 1)
        token = paging.page_token(str(found[size - 1].time.ToMicroseconds())) if len(found) > size else ""
        return pb.ListAuditEntriesResponse(entries=found[:size], next_page_token=token)

    def _create(self, request: Any, new: Callable[[], Stored]) -> pb.Study:
        return study_in_view(self._get(self._life.create(request, Fingerprint(request), new, _log)))

    def _get(self, name: str) -> pb.Study:
        return study_from(self._records.read(self._records.id_of(name), *HEAD, "details"))
