"""A study's message and checkpoint, to and from the parts of its record."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

from adequa.v1 import study_service_pb2 as pb
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.v1.result_pb2 import Result
from adequa.wire.formats import check_version

Parts = Mapping[str, bytes]
OPEN_STATES = (pb.STUDY_STATE_QUEUED, pb.STUDY_STATE_RUNNING)
LATE = "the deadline passed before the study ended"
_TIMES = {"created": "create_time", "updated": "update_time", "deadline": "deadline", "expiry": "expire_time"}
# The small parts, which a list shows.
HEAD = ("study", "state", "revision", "failure", "kind", "steps", "states", "progress", *_TIMES)
# What a list shows of a result, beside its plain fields.
_LISTED = ("system", "work", "options")


@dataclass(frozen=True)
class Stored:
    """A study with all that is needed to carry on with it. An operation is one with no options, and further parts."""

    study: pb.Study
    case: bytes
    checkpoint: Checkpoint | None = None
    further: Parts = field(default_factory=dict)


def is_open(study: pb.Study) -> bool:
    return study.state in OPEN_STATES


def flat(parts: Mapping[str, object]) -> Iterator[object]:
    return chain.from_iterable(parts.items())


def parts_of(study: pb.Study, checkpoint: Checkpoint | None) -> dict[str, object]:
    head = pb.Study()
    details = Result()
    head.CopyFrom(study)
    for name in (*_TIMES.values(), "view"):
        head.ClearField(name)
    for described, value in study.result.ListFields():
        if described.message_type and described.name not in _LISTED:
            details.MergeFrom(Result(**{described.name: value}))
            head.result.ClearField(described.name)
    return {
        "state": study.state,
        "study": head.SerializeToString(),
        "details": details.SerializeToString(),
        "checkpoint": checkpoint.SerializeToString() if checkpoint else b"",
    }


def study_from(parts: Parts) -> pb.Study:
    study = pb.Study.FromString(parts["study"] + parts.get("failure", b""))
    check_version(study.format_version)
    study.state = int(parts["state"])  # type: ignore[assignment]
    study.revision = int(parts["revision"])
    for stored, name in _TIMES.items():
        if stored in parts:
            getattr(study, name).FromMilliseconds(int(parts[stored]))
    if parts.get("details"):
        study.result.MergeFromString(parts["details"])
    return study


def stored_from(parts: Parts) -> Stored:
    checkpoint = Checkpoint.FromString(parts["checkpoint"]) if parts["checkpoint"] else None
    check_version(checkpoint.format_version if checkpoint else 0)
    return Stored(study_from(parts), parts["case"], checkpoint, parts)
