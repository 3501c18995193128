"""Studies in Redis: their state, their checkpoints and the dispatchers' leases on them."""

import re
import time
import uuid
from dataclasses import dataclass
from itertools import chain
from typing import Any

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.runtime.jobs import Board, OwnershipLostError
from adequa.runtime.store import Store
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.v1.result_pb2 import Result
from adequa.wire.formats import FORMAT_VERSION, check_version

_NAME = re.compile(r"(?:studies/)?([0-9a-f]{12})")

# A study's hash holds its message in parts, so that scripts can change the state without decoding it:
# `study` has the result's system indices, and `buses` the rest. All scripts take the same keys.
_KEYS = "local study, all, open, requests, count, work, owner, bell = unpack(KEYS); local id = ARGV[1]\n"
_CREATE = (
    _KEYS
    + """
local request_id = ARGV[2]
local earlier = request_id ~= '' and redis.call('HGET', requests, request_id)
if earlier then return earlier end
if redis.call('EXISTS', study) == 1 then return id end
redis.call('HSET', study, 'request_id', request_id, unpack(ARGV, 3))
local number = redis.call('INCR', count)
redis.call('ZADD', all, number, id)
redis.call('ZADD', open, number, id)
if request_id ~= '' then redis.call('HSET', requests, request_id, id) end
return id
"""
)
_HOLD = (
    _KEYS
    + """
local holder = redis.call('GET', owner)
if not redis.call('ZSCORE', open, id) or (holder and holder ~= ARGV[2]) then return 0 end
redis.call('SET', owner, ARGV[2], 'PX', ARGV[3])
return 1
"""
)
_RELEASE = _KEYS + "if redis.call('GET', owner) == ARGV[2] then redis.call('DEL', owner) end"
# Only an open study changes: by the dispatcher that holds it, or (with no token) by a cancellation.
_UPDATE = (
    _KEYS
    + """
local token, closing = ARGV[2], ARGV[3] == '1'
if not redis.call('ZSCORE', open, id) or (token ~= '' and redis.call('GET', owner) ~= token) then return 0 end
if closing then
  redis.call('DEL', work, owner, bell)
  redis.call('ZREM', open, id)
end
redis.call('HSET', study, unpack(ARGV, 4))
redis.call('HINCRBY', study, 'revision', 1)
return 1
"""
)
_DELETE = (
    _KEYS
    + """
local request_id = redis.call('HGET', study, 'request_id')
if not request_id then return 0 end
redis.call('DEL', study, work, owner, bell)
redis.call('HDEL', requests, request_id)
redis.call('ZREM', all, id)
redis.call('ZREM', open, id)
return 1
"""
)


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
class Records:
    store: Store

    def create(self, study: pb.Study, case: bytes, request_id: str, fingerprint: str) -> str:
        """The new study's id, or that of the earlier one with this request id."""
        new_id = uuid.uuid4().hex[:12]
        study.name, study.format_version = f"studies/{new_id}", FORMAT_VERSION
        study.create_time.GetCurrentTime()
        fields = _state(pb.STUDY_STATE_QUEUED) | {"study": study.SerializeToString(), "revision": 0}
        found = self._run(_CREATE, new_id, request_id, case=case, fingerprint=fingerprint, **fields).decode()
        if self._read(found, "fingerprint")[0].decode() != fingerprint:
            raise AlreadyExistsError(Problem("", "request_id", f"was used for a different request: studies/{found}"))
        return str(found)

    def get(self, study_id: str, *, buses: bool = True) -> pb.Study:
        encoded, state, updated, *rest = self._read(study_id, "study", "state", "updated", *["buses"] * buses)
        study = pb.Study.FromString(encoded)
        check_version(study.format_version)
        study.state = int(state)  # type: ignore[assignment]
        study.update_time.FromNanoseconds(int(updated))
        if rest and rest[0]:
            study.result.MergeFromString(rest[0])
        return study

    def revision(self, study_id: str) -> int:
        return int(self._read(study_id, "revision")[0])

    def page(self, before: str, size: int) -> list[tuple[str, pb.Study]]:
        """Newest first, each with the number that `before` takes."""
        top = f"({before}" if before else "+inf"
        listed = self.store.redis.zrevrangebyscore(self.store.key("studies"), top, "-inf", 0, size, withscores=True)
        found = []
        for listed_id, number in listed:
            try:
                found.append((str(int(number)), self.get(listed_id.decode(), buses=False)))
            except NotFoundError:
                continue  # Deleted since it was listed.
        return found

    def cancel(self, study_id: str) -> None:
        self._run(_UPDATE, study_id, "", 1, **_state(pb.STUDY_STATE_CANCELLED))

    def delete(self, study_id: str) -> None:
        if not self._run(_DELETE, study_id):
            raise _not_found(study_id)

    # The dispatcher's side.

    def open_ids(self) -> list[str]:
        """Oldest first."""
        return [found.decode() for found in self.store.redis.zrange(self.store.key("open"), 0, -1)]

    def hold(self, study_id: str, token: str) -> bool:
        """Take or renew the lease on an open study."""
        return bool(self._run(_HOLD, study_id, token, self.store.lease_ms))

    def release(self, study_id: str, token: str) -> None:
        self._run(_RELEASE, study_id, token)

    def inputs(self, study_id: str) -> tuple[bytes, Checkpoint | None]:
        case, encoded = self._read(study_id, "case", "checkpoint")
        checkpoint = Checkpoint.FromString(encoded) if encoded else None
        check_version(checkpoint.format_version if checkpoint else 0)
        return case, checkpoint

    def save(self, study_id: str, token: str, study: pb.Study, checkpoint: Checkpoint | None) -> None:
        head = pb.Study()
        head.CopyFrom(study)
        fields = _state(study.state)
        if study.HasField("result"):
            head.result.ClearField("buses")
            fields["buses"] = Result(buses=study.result.buses).SerializeToString()
        if checkpoint:
            fields["checkpoint"] = checkpoint.SerializeToString()
        if not self._run(_UPDATE, study_id, token, int(not is_open(study)), study=head.SerializeToString(), **fields):
            raise OwnershipLostError

    def _run(self, script: str, study_id: str, *arguments: object, **fields: object) -> Any:
        shared = [self.store.key(name) for name in ("studies", "open", "requests", "count")]
        keys = [self.store.key("study", study_id), *shared, *Board(self.store, study_id).keys]
        return self.store.run(script, keys, study_id, *arguments, *chain.from_iterable(fields.items()))

    def _read(self, study_id: str, *fields: str) -> list[bytes]:
        """The first field must be one that every study has."""
        values: list[bytes] = self.store.redis.hmget(self.store.key("study", study_id), fields)
        if values[0] is None:
            raise _not_found(study_id)
        return values


def _state(state: int) -> dict[str, object]:
    return {"state": state, "updated": time.time_ns()}
