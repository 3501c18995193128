"""From a request to the study that it asks for, or the reason why not."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from adequa.execution.pipeline import admit
from adequa.model.case import Case
from adequa.model.errors import Problem, refuse
from adequa.options.messages import changed, is_random
from adequa.platform.operations.parts import Stored, is_open
from adequa.platform.runtime.cases import encoded
from adequa.platform.runtime.refusals import WrongStateError
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions

_LONGEST_REQUEST_ID = 128
_MOST_LABELS = 64
_LONGEST_LABEL = 255
_LABEL_KEY = re.compile(r"[A-Za-z0-9._/-]{1,63}")
_CENTURY_S = 100 * 365 * 86_400
_TARGETS = ("cov", "samples", "years")


def check_terms(request_id: str, handling: pb.Handling) -> None:
    refuse(Problem("", field, fault) for field, fault in _faults(request_id, handling))


def _faults(request_id: str, handling: pb.Handling) -> Iterator[tuple[str, str]]:
    if len(request_id) > _LONGEST_REQUEST_ID:
        yield "request_id", f"is longer than {_LONGEST_REQUEST_ID} characters"
    if handling.priority not in pb.Priority.values():
        yield "handling.priority", f"{handling.priority} is not a known value"
    for name in ("timeout", "retention"):
        yield from _span_faults(handling, name, "handling.")
    yield from label_faults(handling.labels, "handling.labels")


def check_timeout(request: Any) -> None:
    refuse(Problem("", field, fault) for field, fault in _span_faults(request, "timeout", ""))


def _span_faults(message: Any, name: str, path: str) -> Iterator[tuple[str, str]]:
    span = getattr(message, name)
    sound = 0 <= span.nanos < 1e9 and 0.001 <= span.seconds + span.nanos / 1e9 <= _CENTURY_S
    if message.HasField(name) and not sound:
        yield path + name, "must be from a millisecond to a century"


def label_faults(labels: Mapping[str, str], field: str) -> Iterator[tuple[str, str]]:
    if len(labels) > _MOST_LABELS:
        yield field, f"there are more than {_MOST_LABELS}"
        return
    for key, value in labels.items():
        if not _LABEL_KEY.fullmatch(key):
            yield field, f"{key[:80]!r} is not a key: up to 63 letters, digits, '.', '_', '/' and '-'"
        elif len(value) > _LONGEST_LABEL:
            yield f"{field}[{key}]", f"is longer than {_LONGEST_LABEL} characters"


def handled(study: pb.Study, handling: pb.Handling) -> pb.Study:
    """The same study, now with these labels too and this priority."""
    study.labels.update(handling.labels)
    study.priority = handling.priority or study.priority or pb.PRIORITY_NORMAL
    refuse(Problem("", field, fault) for field, fault in label_faults(study.labels, "handling.labels"))
    return study


def fresh(case: Case, options: StudyOptions, handling: pb.Handling) -> Stored:
    study = pb.Study(state=pb.STUDY_STATE_QUEUED, case_title=case.title, options=admit(case, options))
    return Stored(handled(study, handling), encoded(case))


def extension(earlier: Stored, case: Case, request: pb.ExtendStudyRequest) -> Stored:
    """Draws are keyed by their number, so carrying on from the checkpoint under a new target is all it takes."""
    before = earlier.study
    checkpoint = earlier.checkpoint
    targets = {name: getattr(request, name) if request.HasField(name) else None for name in _TARGETS}
    retargeted = any(target is not None for target in targets.values())
    options = admit(case, changed(before.options, **targets) if retargeted else before.options)
    if is_open(before):
        raise WrongStateError("has not ended; wait for it, or cancel it", "name")
    if before.state == pb.STUDY_STATE_SUCCEEDED and not retargeted:
        hint = "give a finer cov, or more samples or years" if is_random(options) else "its method has no more to do"
        raise WrongStateError(f"has succeeded; {hint}", "name")
    if checkpoint and (most := options.samples or options.years):
        if most <= (done := checkpoint.merged.tally.states) and retargeted:
            field = "samples" if options.samples else "years"
            refuse([Problem("", field, f"must be above the {done:,} that the study has already")])
        checkpoint.round.stop = min(checkpoint.round.stop, most)
    study = pb.Study(
        state=pb.STUDY_STATE_QUEUED,
        case_title=before.case_title,
        options=options,
        labels=before.labels,
        priority=before.priority,
        extended_from=before.name,
    )
    return Stored(handled(study, request.handling), earlier.case, checkpoint)
