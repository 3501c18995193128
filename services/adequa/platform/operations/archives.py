"""A study with its case, as one message that another deployment can take in."""

import math
import zlib

from google.protobuf.message import DecodeError, Message

from adequa.execution.pipeline import admit
from adequa.model.errors import InputError, Problem, refuse
from adequa.platform.operations.admission import handled, label_faults
from adequa.platform.operations.parts import Stored, is_open
from adequa.platform.runtime.cases import encoded
from adequa.v1 import case_pb2, jobs_pb2
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.cases import case_from_message
from adequa.wire.formats import FORMAT_VERSION, check_version

_MOST_VALUES = 2**25
_LARGEST_CHUNK = 2**24


def archived(stored: Stored) -> pb.StudyArchive:
    return pb.StudyArchive(
        format_version=FORMAT_VERSION,
        study=stored.study,
        case=case_pb2.Case.FromString(stored.case),
        checkpoint=stored.checkpoint.SerializeToString() if stored.checkpoint else b"",
    )


def restored(archive: pb.StudyArchive, handling: pb.Handling) -> Stored:
    """An archive is the caller's input like any other, so each part is checked."""
    check_version(archive.format_version, "archive.format_version")
    if archive.format_version < 1 or not archive.HasField("study"):
        raise InputError(Problem("", "archive", "is not one that ExportStudy made"))
    study = archive.study
    case = case_from_message(archive.case, "archive.case.")
    faults = list(label_faults(study.labels, "labels"))
    if not study.state or study.state not in pb.StudyState.values():
        faults.append(("state", f"{study.state} is not a known value"))
    if study.priority not in pb.Priority.values():
        faults.append(("priority", f"{study.priority} is not a known value"))
    refuse(Problem("archive.study", field, fault) for field, fault in faults)
    study.options.CopyFrom(admit(case, study.options))
    if is_open(study):
        study.state = pb.STUDY_STATE_CANCELLED
    return Stored(handled(study, handling), encoded(case), _checkpoint(archive.checkpoint))


def _checkpoint(data: bytes) -> jobs_pb2.Checkpoint | None:
    if not data:
        return None
    try:
        checkpoint = jobs_pb2.Checkpoint.FromString(data)
        check_version(checkpoint.format_version, "archive.checkpoint")
        current = checkpoint.round
        done = checkpoint.merged.tally.states
        in_range = 0 <= current.start <= done <= current.stop and 0 < current.chunk_size <= _LARGEST_CHUNK
        if in_range and _room_left(checkpoint, _MOST_VALUES) >= 0:
            return checkpoint
    except (DecodeError, zlib.error):
        pass
    raise InputError(Problem("", "archive.checkpoint", "is damaged"))


def _room_left(message: Message, room: int) -> int:
    """`room` less the values in its arrays. It is negative if one does not unpack to its stated size."""
    if isinstance(message, jobs_pb2.Array):
        if min(message.shape, default=0) < 0 or len(message.shape) > 32 or (count := math.prod(message.shape)) > room:
            return -1
        stream = zlib.decompressobj()
        return room - count if len(stream.decompress(message.values, 8 * count + 1)) == 8 * count and stream.eof else -1
    for field, value in message.ListFields():
        if field.message_type:
            parts = value.values() if hasattr(value, "items") else value if field.is_repeated else [value]
            for part in parts:
                room = _room_left(part, room) if isinstance(part, Message) else room
    return room
