"""Studies in Redis. `Records` shows a tenant its own; `Holding` is a dispatcher's lease on one."""

import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.operations import scripts
from adequa.runtime.jobs import OwnershipLostError
from adequa.runtime.refusals import BusyError, StoreFullError
from adequa.runtime.store import Store
from adequa.runtime.tenants import current_tenant
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.v1.result_pb2 import Result
from adequa.wire.formats import FORMAT_VERSION, check_version
from adequa.wire.problems import problem_messages

_NAME = re.compile(r"(?:studies/)?([0-9a-f]{12})")
_LATE = pb.Study(error="the deadline passed before the study ended").SerializeToString()
_TIMES = {"created": "create_time", "updated": "update_time", "deadline": "deadline", "expiry": "expire_time"}
_HEAD = ("study", "state", "revision", "failure", *_TIMES)
_WEIGHTS = {pb.PRIORITY_LOW: 1, pb.PRIORITY_NORMAL: 8, pb.PRIORITY_HIGH: 64}
# What a list shows of a result, beside its plain fields.
_SUMMARY = ("system", "work", "options")
_LISTED_AT_ONCE = 100


def study_id(name: str) -> str:
    if found := _NAME.fullmatch(name):
        return found[1]
    if not name:
        raise InputError(Problem("", "name", "is missing"))
    raise _not_found(name)


def _not_found(name: str) -> NotFoundError:
    return NotFoundError(Problem("", "name", f"there is no study {name}"))


def is_open(study: pb.Study) -> bool:
    return study.state in (pb.STUDY_STATE_QUEUED, pb.STUDY_STATE_RUNNING)


@dataclass(frozen=True)
class Stored:
    """A study with all that is needed to carry on with it."""

    study: pb.Study
    case: bytes
    checkpoint: Checkpoint | None = None


@dataclass(frozen=True)
class Records:
    """Another tenant's study is as absent as one that never was."""

    store: Store

    def create(self, new: Stored, handling: pb.Handling, request_id: str = "", fingerprint: str = "") -> str:
        """The new study's id, or that of the earlier one with this request id."""
        new_id = uuid.uuid4().hex[:12]
        study = new.study
        settings = self.store.settings
        study.name = f"studies/{new_id}"
        study.format_version = FORMAT_VERSION
        keep_ms = handling.retention.ToMilliseconds() or round(settings.retention_days * 86_400_000)
        fields = _fields(study, new.checkpoint)
        fields |= {"case": new.case, "fingerprint": fingerprint, "weight": _WEIGHTS[study.priority], "keep_ms": keep_ms}
        # While it runs, its case is held twice more: as given and as studied.
        has_room = self.store.has_room(3 * sum(len(part) for part in fields.values() if isinstance(part, bytes)))
        terms = (int(has_room), settings.max_open_studies, handling.timeout.ToMilliseconds(), int(is_open(study)))
        found = self.store.run(
            scripts.CREATE, new_id, current_tenant.get(), request_id, *terms, *_flat(fields)
        ).decode()
        if found == "full":
            raise StoreFullError
        if found == "busy":
            raise BusyError(f"you have {settings.max_open_studies} studies open, which is ADEQUA_MAX_OPEN_STUDIES")
        if found != new_id and self._read(found, "fingerprint")["fingerprint"].decode() != fingerprint:
            raise AlreadyExistsError(Problem("", "request_id", f"was used for a different request: studies/{found}"))
        return str(found)

    def repeated(self, request_id: str, fingerprint: str) -> str:
        """The id of the study that this very request made before, or nothing."""
        earlier = self.store.redis.hget(self._own("requests"), request_id) if request_id else None
        with suppress(NotFoundError):
            if earlier and self._read(earlier.decode(), "fingerprint")["fingerprint"].decode() == fingerprint:
                return str(earlier.decode())
        return ""

    def get(self, study_id: str) -> pb.Study:
        return _study(self._read(study_id, *_HEAD, "details"))

    def stored(self, study_id: str) -> Stored:
        return _stored(self._read(study_id, *_HEAD, "details", "case", "checkpoint"))

    def revision(self, study_id: str) -> int:
        return int(self._read(study_id, "revision")["revision"])

    def listed(self, before: str) -> Iterator[tuple[str, pb.Study]]:
        """Newest first, without details, each with the number that `before` takes."""
        redis = self.store.redis
        top = f"({before}" if before else "+inf"
        while ids := redis.zrevrangebyscore(self._own("studies"), top, "-inf", 0, _LISTED_AT_ONCE, withscores=True):
            reads = redis.pipeline(transaction=False)
            for listed_id, _ in ids:
                reads.hmget(self.store.key("study", listed_id.decode()), _HEAD)
            for (_, number), values in zip(ids, reads.execute(), strict=True):
                # It may have been deleted since it was listed.
                if values[0] is not None:
                    yield str(int(number)), _study(dict(zip(_HEAD, values, strict=True)))
            top = f"({int(ids[-1][1])}"

    def cancel(self, study_id: str) -> None:
        self._read(study_id)
        self.store.run(scripts.UPDATE, study_id, "", 1, "state", pb.STUDY_STATE_CANCELLED)

    def delete(self, study_id: str) -> None:
        self._read(study_id)
        self.store.run(scripts.DELETE, study_id)

    def _own(self, name: str) -> str:
        return self.store.key("tenant", current_tenant.get(), name)

    def _read(self, study_id: str, *names: str) -> dict[str, bytes]:
        fields = _read(self.store, study_id, "tenant", *names)
        if fields["tenant"] != current_tenant.get().encode():
            raise _not_found(study_id)
        return fields


@dataclass(frozen=True)
class Holding:
    """The lease fences its holder's writes: each raises OwnershipLostError once it has passed on."""

    store: Store
    study_id: str
    token: str

    def stored(self) -> Stored:
        fields = _read(self.store, self.study_id, *_HEAD, "case", "checkpoint")
        if fields["study"] is None:
            raise OwnershipLostError
        return _stored(fields)

    def save(self, study: pb.Study, checkpoint: Checkpoint) -> None:
        left = max(study.expected_states - checkpoint.merged.tally.states, 0)
        planned = -(-left // max(checkpoint.round.chunk_size, 1))
        self._update(_fields(study, checkpoint) | {"planned": planned}, closing=not is_open(study))

    def fail(self, error: Exception) -> None:
        """The result so far stays."""
        reason = pb.Study(error=str(error) or type(error).__name__, problems=problem_messages(error))
        self._update({"state": pb.STUDY_STATE_FAILED, "failure": reason.SerializeToString()}, closing=True)

    def release(self) -> None:
        self.store.run(scripts.RELEASE, self.study_id, self.token)

    def _update(self, fields: Mapping[str, object], *, closing: bool) -> None:
        if not self.store.run(scripts.UPDATE, self.study_id, self.token, int(closing), *_flat(fields)):
            raise OwnershipLostError


def sweep(store: Store, held: Mapping[str, str], room: int) -> tuple[list[Holding], list[str]]:
    """Renews the leases with these tokens. Returns those newly taken, and the studies that missed a deadline."""
    token = uuid.uuid4().hex
    taken, late = store.run(scripts.SWEEP, token, store.lease_ms, room, _LATE, *_flat(held))
    return [Holding(store, one.decode(), token) for one in taken], [one.decode() for one in late]


def _read(store: Store, study_id: str, *names: str) -> dict[str, bytes]:
    return dict(zip(names, store.redis.hmget(store.key("study", study_id), names), strict=True))


def _flat(fields: Mapping[str, object]) -> Iterator[object]:
    return chain.from_iterable(fields.items())


def _fields(study: pb.Study, checkpoint: Checkpoint | None) -> dict[str, object]:
    head = pb.Study()
    details = Result()
    head.CopyFrom(study)
    for name in _TIMES.values():
        head.ClearField(name)
    for field, value in study.result.ListFields():
        if field.message_type and field.name not in _SUMMARY:
            details.MergeFrom(Result(**{field.name: value}))
            head.result.ClearField(field.name)
    return {
        "state": study.state,
        "study": head.SerializeToString(),
        "details": details.SerializeToString(),
        "checkpoint": checkpoint.SerializeToString() if checkpoint else b"",
    }


def _study(fields: Mapping[str, bytes]) -> pb.Study:
    study = pb.Study.FromString(fields["study"] + (fields["failure"] or b""))
    check_version(study.format_version)
    study.state = int(fields["state"])  # type: ignore[assignment]
    study.revision = int(fields["revision"])
    for stored, name in _TIMES.items():
        if fields[stored]:
            getattr(study, name).FromMilliseconds(int(fields[stored]))
    if fields.get("details"):
        study.result.MergeFromString(fields["details"])
    return study


def _stored(fields: Mapping[str, bytes]) -> Stored:
    checkpoint = Checkpoint.FromString(fields["checkpoint"]) if fields["checkpoint"] else None
    check_version(checkpoint.format_version if checkpoint else 0)
    return Stored(_study(fields), fields["case"], checkpoint)
