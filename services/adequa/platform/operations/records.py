"""Studies and operations. `Records` shows a tenant its own; `Holding` is a dispatcher's lease on one.

An open record is in Redis. Where there is a database, one that has ended is written there and then taken out of
Redis, so whoever looks in Redis first and the database second misses none.
"""

import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from adequa.model.errors import AlreadyExistsError, InputError, NotFoundError, Problem
from adequa.platform.operations import audit, scripts
from adequa.platform.operations.keeper import try_to_move
from adequa.platform.operations.parts import (
    HEAD,
    LATE,
    OPEN_STATES,
    Parts,
    Stored,
    flat,
    is_open,
    parts_of,
    stored_from,
)
from adequa.platform.runtime.jobs import URGENT_WEIGHT, OwnershipLostError
from adequa.platform.runtime.paging import numbers_below
from adequa.platform.runtime.refusals import BusyError, StoreFullError
from adequa.platform.runtime.store import Store
from adequa.platform.runtime.tenants import current_caller, current_tenant
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.jobs_pb2 import Checkpoint
from adequa.wire.fingerprints import Fingerprint
from adequa.wire.formats import FORMAT_VERSION
from adequa.wire.problems import problem_messages

_WEIGHTS = {pb.PRIORITY_LOW: 1, pb.PRIORITY_NORMAL: 8, pb.PRIORITY_HIGH: URGENT_WEIGHT}
_LISTED_AT_ONCE = 100


@dataclass(frozen=True)
class Collection:
    name: str
    noun: str
    requests: str  # The tenant's key that has its request ids.


STUDIES = Collection("studies", "study", "requests")
OPERATIONS = Collection("operations", "operation", "operation-requests")


@dataclass(frozen=True)
class Records:
    """Another tenant's record is as absent as one that never was."""

    store: Store
    collection: Collection = STUDIES

    def id_of(self, name: str) -> str:
        if found := re.fullmatch(rf"(?:{self.collection.name}/)?([0-9a-f]{{12}})", name):
            return found[1]
        if not name:
            raise InputError(Problem("", "name", "is missing"))
        raise self._not_found(name)

    def create(
        self, new: Stored, handling: pb.Handling, request_id: str = "", fingerprint: Fingerprint | None = None
    ) -> str:
        """The new record's id, or that of the earlier one with this request id."""
        new_id = uuid.uuid4().hex[:12]
        study = new.study
        settings = self.store.settings
        study.name = f"{self.collection.name}/{new_id}"
        study.format_version = FORMAT_VERSION
        study.creator = current_caller.get()
        parts = parts_of(study, new.checkpoint) | {
            **new.further,
            "case": new.case,
            "fingerprint": fingerprint.text if fingerprint and request_id else "",
            "weight": _WEIGHTS[study.priority],
            "keep_ms": handling.retention.ToMilliseconds() or round(settings.retention_days * 86_400_000),
        }
        # While the request was being admitted, its twin may have ended and left Redis.
        if fingerprint and self.store.database and (earlier := self.repeated(request_id, fingerprint)):
            return earlier
        terms = (*self._room_for(parts), handling.timeout.ToMilliseconds(), int(is_open(study)))
        found = self._admit(scripts.CREATE, new_id, self.collection.name, request_id, *terms, *flat(parts))
        if found != new_id:
            self._check_same_request(found, fingerprint)
        elif "attended" not in parts:
            audit.note(self.store, audit.CREATED, study.name)
        return found

    def repeated(self, request_id: str, fingerprint: Fingerprint) -> str:
        """The id of the record that this very request made before, or nothing."""
        if not request_id:
            return ""
        earlier = (self.store.redis.hget(self._own(self.collection.requests), request_id) or b"").decode()
        if not earlier and (database := self.store.database):
            earlier = database.records.made_by(current_tenant.get(), self.collection.name, request_id)
        with suppress(NotFoundError):
            if earlier:
                self._check_same_request(earlier, fingerprint)
                return str(earlier)
        return ""

    def read(self, record_id: str, *names: str) -> Parts:
        """Those of these parts that it has. Whoever sees that it has ended can count on the database's having it,
        unless the database is away."""
        names = ("tenant", "collection", "state", *names)
        parts = _read(self.store, record_id, names)
        is_in_redis = bool(parts)
        if not is_in_redis and (database := self.store.database):
            parts = database.records.parts(record_id, names)
        owner = (parts.get("tenant", b"").decode(), parts.get("collection", b"studies").decode())
        if owner != (current_tenant.get(), self.collection.name):
            raise self._not_found(record_id)
        if is_in_redis and int(parts["state"]) not in OPEN_STATES:
            try_to_move(self.store, record_id)
        return parts

    def stored(self, record_id: str) -> Stored:
        parts = self.read(record_id, *HEAD, "details", "case", "checkpoint")
        return stored_from(parts)

    def listed(self, before: str) -> Iterator[tuple[str, Parts]]:
        """The small parts of each, newest first, with the number that `before` takes."""
        top = numbers_below(before)
        while top:
            in_redis, floor = self._page_in_redis(top)
            kept: dict[int, dict[str, bytes]] = {}
            if database := self.store.database:
                kept = database.records.page(current_tenant.get(), self.collection.name, top, _LISTED_AT_ONCE, HEAD)
            # Below the end of a full page, that source may have more.
            top = max(floor, min(kept) if len(kept) == _LISTED_AT_ONCE else 0)
            found = kept | in_redis
            yield from ((str(number), found[number]) for number in sorted(found, reverse=True) if number >= top)

    def cancel(self, record_id: str) -> None:
        self.read(record_id)
        scripts.run_on(self.store, record_id, scripts.UPDATE, "", 1, "state", pb.STUDY_STATE_CANCELLED)

    def resume(self, record_id: str, timeout_ms: int) -> None:
        """Opens it again if it has failed or was cancelled."""
        if int(self.read(record_id)["state"]) not in (pb.STUDY_STATE_FAILED, pb.STUDY_STATE_CANCELLED):
            return
        if self._admit(scripts.RESUME, record_id, *self._room_for({}), timeout_ms) != "absent":
            return
        database = self.store.database
        if not (parts := database.records.parts(record_id) if database else {}):
            raise self._not_found(record_id)
        if int(parts["state"]) != pb.STUDY_STATE_SUCCEEDED:
            self._admit(scripts.RESUME, record_id, *self._room_for(parts), timeout_ms, *flat(parts))

    def delete(self, record_id: str) -> None:
        self.read(record_id)
        if database := self.store.database:
            database.records.delete(record_id)
        scripts.run_on(self.store, record_id, scripts.DELETE)
        audit.note(self.store, audit.DELETED, f"{self.collection.name}/{record_id}")

    def _page_in_redis(self, top: int) -> tuple[dict[int, dict[str, bytes]], int]:
        """By their numbers. With them comes the last number if the page is full, and else 0."""
        redis = self.store.redis
        index = self._own(self.collection.name)
        ids = redis.zrevrangebyscore(index, f"({top}", "-inf", 0, _LISTED_AT_ONCE, withscores=True)
        reads = redis.pipeline(transaction=False)
        for listed_id, _ in ids:
            reads.hmget(self.store.key("study", listed_id.decode()), HEAD)
        heads = [_present(HEAD, values) for values in reads.execute()]
        # It may have been deleted or moved since it was listed.
        found = {int(number): head for (_, number), head in zip(ids, heads, strict=True) if head}
        return found, int(ids[-1][1]) if len(ids) == _LISTED_AT_ONCE else 0

    def _room_for(self, parts: Mapping[str, object]) -> tuple[int, int]:
        """Whether Redis has room, and how many records may be open."""
        # While it runs, its case is held twice more: as given and as studied.
        size = 3 * sum(len(part) for part in parts.values() if isinstance(part, bytes))
        return int(self.store.has_room(size)), self.store.settings.max_open_studies

    def _admit(self, script: str, record_id: str, *arguments: object) -> str:
        tenant = current_tenant.get()
        found = scripts.run_on(self.store, record_id, script, tenant, *arguments, tenant=tenant).decode()
        if found == "full":
            raise StoreFullError
        if found == "busy":
            most = self.store.settings.max_open_studies
            raise BusyError(f"you have {most} studies and operations open, which is ADEQUA_MAX_OPEN_STUDIES")
        return str(found)

    def _check_same_request(self, record_id: str, fingerprint: Fingerprint | None) -> None:
        if not (fingerprint and fingerprint.matches(self.read(record_id, "fingerprint")["fingerprint"].decode())):
            fault = f"was used for a different request: {self.collection.name}/{record_id}"
            raise AlreadyExistsError(Problem("", "request_id", fault))

    def _own(self, name: str) -> str:
        return self.store.key("tenant", current_tenant.get(), name)

    def _not_found(self, name: str) -> NotFoundError:
        return NotFoundError(Problem("", "name", f"there is no {self.collection.noun} {name}"))


@dataclass(frozen=True)
class Holding:
    """The lease fences its holder's writes: each raises OwnershipLostError once it has passed on."""

    store: Store
    study_id: str
    token: str

    def stored(self) -> Stored:
        names = (*HEAD, "tenant", "case", "checkpoint", "request", "step_in_hand")
        if not (parts := _read(self.store, self.study_id, names)):
            raise OwnershipLostError
        return stored_from(parts)

    def part_names(self) -> set[str]:
        return {name.decode() for name in self.store.redis.hkeys(self.store.key("study", self.study_id))}

    def part(self, name: str) -> bytes:
        if not (parts := _read(self.store, self.study_id, [name])):
            raise OwnershipLostError
        return parts[name]

    def plan(self, jobs_to_go: int) -> None:
        """For the autoscaler. It is no change that a watcher sees."""
        keys = [f"owner:{self.study_id}", f"study:{self.study_id}"]
        self.store.run(scripts.PLAN, keys, self.study_id, self.token, jobs_to_go)

    def save(self, study: pb.Study, checkpoint: Checkpoint) -> None:
        self.update(parts_of(study, checkpoint), closing=not is_open(study))

    def fail(self, error: Exception) -> None:
        """The result so far stays."""
        reason = pb.Study(error=str(error) or type(error).__name__, problems=problem_messages(error))
        self.update({"state": pb.STUDY_STATE_FAILED, "failure": reason.SerializeToString()}, closing=True)

    def release(self) -> None:
        self.store.run(scripts.RELEASE, [f"owner:{self.study_id}"], self.study_id, self.token)

    def update(self, parts: Mapping[str, object], *, closing: bool = False) -> None:
        if not scripts.run_on(self.store, self.study_id, scripts.UPDATE, self.token, int(closing), *flat(parts)):
            raise OwnershipLostError


def sweep(store: Store, held: Mapping[str, str], room: int) -> tuple[list[Holding], list[str]]:
    """Renews the leases with these tokens, and ends and deletes what is due. Returns the leases newly taken, and
    the records that missed a deadline."""
    keys = ["open", "deadlines", "expiries", *(f"owner:{record_id}" for record_id in held)]
    found = store.run(scripts.RENEW, keys, store.lease_ms, *flat(held))
    due, expired, open_ids = ([record_id.decode() for record_id in ids] for ids in found)
    failure = pb.Study(error=LATE).SerializeToString()
    late = [record_id for record_id in due if scripts.run_on(store, record_id, scripts.FAIL_IF_LATE, failure)]
    for record_id in expired:
        scripts.run_on(store, record_id, scripts.EXPIRE)
    token = uuid.uuid4().hex
    keys = ["open", *(f"owner:{record_id}" for record_id in open_ids)]
    taken = store.run(scripts.TAKE, keys, token, store.lease_ms, room, *open_ids) if open_ids else []
    return [Holding(store, one.decode(), token) for one in taken], late


def _read(store: Store, record_id: str, names: Sequence[str]) -> dict[str, bytes]:
    return _present(names, store.redis.hmget(store.key("study", record_id), names))


def _present(names: Sequence[str], values: Sequence[bytes | None]) -> dict[str, bytes]:
    return {name: value for name, value in zip(names, values, strict=True) if value is not None}
