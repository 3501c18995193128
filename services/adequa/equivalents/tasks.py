"""The equivalents queue's stage: reduce a study's case first."""

from adequa.handlers.reduction import reduce_case
from adequa.model.case import Case
from adequa.v1.equivalent_service_pb2 import ReductionSettings
from adequa.v1.jobs_pb2 import PrepareJob, ReducedStudy
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.options import only
from adequa.wire.stage import Stage

# How the states are chosen is the study's affair; the error is always measured on samples.
_CONDITIONS = (
    "study_area",
    "model",
    "load",
    "load_scale",
    "load_add_mw",
    "base_load",
    "load_factor",
    "rating",
    "rating_scale",
    "shedding",
    "vmin",
    "vmax",
    "without",
    "seed",
)


def reduce(case: Case, job: PrepareJob) -> ReducedStudy:
    response = reduce_case(case, StudyOptions.FromString(only(job.options, *_CONDITIONS)), ReductionSettings())[1]
    # A timing would make the study's result differ from run to run.
    response.reduction.ClearField("speed_up")
    return ReducedStudy(case=response.equivalent, reduction=response.reduction, warnings=response.warnings)


REDUCE = Stage("equivalents", PrepareJob, ReducedStudy, reduce)
