"""The study service."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from adequa.model.errors import InputError, Problem
from adequa.network.library import CaseLibrary
from adequa.runtime import paging
from adequa.runtime.jobs import digest
from adequa.studies.pipeline import admit
from adequa.studies.records import Records, is_open, study_id
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.cases import case_to_message

_LONGEST_REQUEST_ID = 128
# A watch looks often at first, so that a small study is seen to end promptly.
_FIRST_LOOK_S, _LAST_LOOK_S = 0.01, 0.2


class StudyService:
    DESCRIPTOR = pb.DESCRIPTOR.services_by_name["StudyService"]

    def __init__(self, cases: CaseLibrary, records: Records, on_create: Callable[[], None]) -> None:
        self._cases, self._records, self._on_create = cases, records, on_create

    def CreateStudy(self, request: pb.CreateStudyRequest, context: Any) -> pb.Study:
        if len(request.request_id) > _LONGEST_REQUEST_ID:
            raise InputError(Problem("", "request_id", f"is longer than {_LONGEST_REQUEST_ID} characters"))
        case = self._cases.resolve(request.case)
        study = pb.Study(case_title=case.title, options=admit(case, request.options))
        fingerprint = digest(request.SerializeToString(deterministic=True))
        content = case_to_message(case).SerializeToString()
        created = self._records.create(study, content, request.request_id, fingerprint)
        self._on_create()
        return self._records.get(created)

    def GetStudy(self, request: pb.GetStudyRequest, context: Any) -> pb.Study:
        return self._records.get(study_id(request.name))

    def ListStudies(self, request: pb.ListStudiesRequest, context: Any) -> pb.ListStudiesResponse:
        size = paging.page_size(request.page_size)
        found = self._records.page(paging.page_start(request.page_token, numeric=True), size + 1)
        token = paging.page_token(found[size - 1][0]) if len(found) > size else ""
        return pb.ListStudiesResponse(studies=[study for _, study in found[:size]], next_page_token=token)

    def WatchStudy(self, request: pb.WatchStudyRequest, context: Any) -> Iterator[pb.Study]:
        watched, seen, pause_s = study_id(request.name), -1, _FIRST_LOOK_S
        while context.is_active():
            if (revision := self._records.revision(watched)) != seen:
                study, seen = self._records.get(watched), revision
                yield study
                if not is_open(study):
                    return
            time.sleep(pause_s)
            pause_s = min(pause_s * 1.05, _LAST_LOOK_S)

    def CancelStudy(self, request: pb.CancelStudyRequest, context: Any) -> pb.Study:
        self._records.cancel(study_id(request.name))
        return self._records.get(study_id(request.name))

    def DeleteStudy(self, request: pb.DeleteStudyRequest, context: Any) -> pb.DeleteStudyResponse:
        self._records.delete(study_id(request.name))
        return pb.DeleteStudyResponse()
