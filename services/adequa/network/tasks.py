"""The network queue's stage: make a study's case ready."""

from adequa.handlers.network import as_studied, warnings_for
from adequa.model.case import Case
from adequa.v1.jobs_pb2 import PreparedStudy, PrepareJob
from adequa.wire.cases import case_to_message
from adequa.wire.stage import Stage


def prepare(case: Case, job: PrepareJob) -> PreparedStudy:
    studied = case_to_message(as_studied(case, job.options))
    return PreparedStudy(case=studied, case_hash=case.hash, warnings=warnings_for(case, job.options))


PREPARE = Stage("network", PrepareJob, PreparedStudy, prepare)
