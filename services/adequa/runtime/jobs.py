"""A study's jobs in Redis, under leases.

Queue messages are disposable: one only says that a job may be waiting. A worker claims the job's
lease, renews it while it works, and commits a report; the first report stands. The dispatcher sends
again any job that has no report, no live lease and no message still on its way. All of a study's work
is one hash, so deleting that stops everything and leaves nothing.
"""

from dataclasses import dataclass
from enum import Enum
from hashlib import sha256

from adequa.runtime.store import LUA_NOW_MS, Store

_POST = """
if redis.call('GET', KEYS[2]) ~= ARGV[1] then return 0 end
redis.call('HSETNX', KEYS[1], ARGV[2], ARGV[3])
return 1
"""
# Each message sent takes a ticket. A queue is first in, first out, so a job's message is lost only if
# the queue is empty or a later ticket has been claimed. Without that test, a long queue or a lack of
# workers would fill the queue with copies.
_POLL = (
    LUA_NOW_MS
    + """
local work, owner, queue, tickets = unpack(KEYS)
if redis.call('GET', owner) ~= ARGV[1] then return false end
local claimed = tonumber(redis.call('HGET', tickets, 'claimed') or 0)
local queued = redis.call('LLEN', queue) > 0
local statuses = {}
for i = 4, #ARGV do
  local job, status = ARGV[i], 'waiting'
  local lease = redis.call('HMGET', work, 'expiry:' .. job, 'ticket:' .. job, 'attempts:' .. job)
  local expiry, ticket, attempts = unpack(lease)
  if redis.call('HEXISTS', work, 'report:' .. job) == 1 then status = 'done'
  elseif redis.call('HEXISTS', work, 'job:' .. job) == 0 then return false
  elseif tonumber(expiry or 0) > now or (ticket and queued and tonumber(ticket) >= claimed) then
  elseif tonumber(attempts or 0) >= tonumber(ARGV[3]) then status = 'exhausted'
  else
    status = 'send'
    ticket = redis.call('HINCRBY', tickets, 'sent', 1)
    redis.call('HSET', work, 'expiry:' .. job, now + ARGV[2], 'ticket:' .. job, ticket)
    redis.call('HDEL', work, 'holder:' .. job)
  end
  statuses[i - 3] = status
end
return statuses
"""
)
_CLAIM = (
    LUA_NOW_MS
    + """
local work, tickets, job, token = KEYS[1], KEYS[2], ARGV[1], ARGV[2]
local body, holder, ticket = unpack(redis.call('HMGET', work, 'job:' .. job, 'holder:' .. job, 'ticket:' .. job))
if holder == token then return body end
if not body or not ticket or redis.call('HEXISTS', work, 'report:' .. job) == 1 then return false end
if tonumber(ticket) > tonumber(redis.call('HGET', tickets, 'claimed') or 0) then
  redis.call('HSET', tickets, 'claimed', ticket)
end
redis.call('HSET', work, 'holder:' .. job, token, 'expiry:' .. job, now + ARGV[3])
redis.call('HDEL', work, 'ticket:' .. job)
redis.call('HINCRBY', work, 'attempts:' .. job, 1)
return body
"""
)
_RENEW = (
    LUA_NOW_MS
    + """
if redis.call('HGET', KEYS[1], 'holder:' .. ARGV[1]) == ARGV[2] then
  redis.call('HSET', KEYS[1], 'expiry:' .. ARGV[1], now + ARGV[3])
end
"""
)
_COMMIT = """
if redis.call('HEXISTS', KEYS[1], 'job:' .. ARGV[1]) == 0 then return end
if redis.call('HSETNX', KEYS[1], 'report:' .. ARGV[1], ARGV[2]) == 1 then
  redis.call('RPUSH', KEYS[2], 1)
  redis.call('LTRIM', KEYS[2], 0, 0)
end
"""
_FIELDS = ("job", "report", "expiry", "ticket", "holder", "attempts")


class Status(Enum):
    WAITING = b"waiting"
    SEND = b"send"  # Now marked as sent; the caller must send it.
    DONE = b"done"
    EXHAUSTED = b"exhausted"


class OwnershipLostError(Exception):
    """The study was cancelled or deleted, or its lease passed to another dispatcher."""


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


@dataclass(frozen=True)
class Board:
    """One study's jobs. A job is named after its content, so a new dispatcher finds the old one's work."""

    store: Store
    study_id: str

    @property
    def keys(self) -> list[str]:
        """The work, the dispatcher's lease, and the bell that workers ring."""
        return [self.store.key(part, self.study_id) for part in ("work", "owner", "bell")]

    # The dispatcher's side.

    def post_case(self, owner: str, case: bytes) -> str:
        return self._post(owner, "case", case)

    def post_job(self, owner: str, queue: str, case_id: str, job: bytes) -> str:
        return self._post(owner, "job", f"{queue} {case_id} ".encode() + job)

    def _post(self, owner: str, kind: str, body: bytes) -> str:
        name = digest(body)
        if not self.store.run(_POST, self.keys[:2], owner, f"{kind}:{name}", body):
            raise OwnershipLostError
        return name

    def poll(self, owner: str, queue: str, job_ids: list[str]) -> list[Status]:
        store = self.store
        keys = [*self.keys[:2], store.key(queue), store.key("tickets", queue)]
        statuses = store.run(_POLL, keys, owner, store.lease_ms, store.settings.max_attempts, *job_ids)
        if not statuses:
            raise OwnershipLostError
        return [Status(status) for status in statuses]

    def collect(self, job_ids: list[str]) -> list[bytes]:
        """The reports of finished jobs, which are then forgotten."""
        with self.store.redis.pipeline() as transaction:
            transaction.hmget(self.keys[0], [f"report:{job}" for job in job_ids])
            transaction.hdel(self.keys[0], *(f"{field}:{job}" for job in job_ids for field in _FIELDS))
            reports: list[bytes | None] = transaction.execute()[0]
        if None in reports:
            raise OwnershipLostError
        return [report for report in reports if report is not None]

    def wait(self, timeout_s: float) -> None:
        self.store.redis.blpop([self.keys[2]], timeout_s)

    # The worker's side.

    def claim(self, queue: str, job_id: str, token: str) -> tuple[str, bytes] | None:
        """The job's case id and body; None where there is nothing to do."""
        keys = [self.keys[0], self.store.key("tickets", queue)]
        if (body := self.store.run(_CLAIM, keys, job_id, token, self.store.lease_ms)) is None:
            return None
        _, case_id, job = body.split(b" ", 2)
        return case_id.decode(), job

    def case(self, case_id: str) -> bytes:
        if (case := self.store.redis.hget(self.keys[0], f"case:{case_id}")) is None:
            raise OwnershipLostError
        return bytes(case)

    def renew(self, job_id: str, token: str) -> None:
        self.store.run(_RENEW, self.keys[:1], job_id, token, self.store.lease_ms)

    def commit(self, job_id: str, report: bytes) -> None:
        self.store.run(_COMMIT, self.keys[::2], job_id, report)
