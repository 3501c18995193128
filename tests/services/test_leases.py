"""Leases and turns, step by step, on a real server. The test plays the dispatcher and the workers."""

from collections import Counter

import pytest

from adequa.execution.stages import STAGES
from adequa.platform.operations.records import Records, Stored, sweep
from adequa.platform.runtime.census import announce, census
from adequa.platform.runtime.jobs import Board, OwnershipLostError, encode_job, unwoken
from adequa.platform.runtime.queues import QUEUES
from adequa.platform.runtime.tenants import DEFAULT_TENANT, current_tenant
from adequa.platform.runtime.turns import Lease, claim_next
from adequa.v1 import study_service_pb2 as pb
from tests.support.platform import deployment

QUEUE = "evaluation"


@pytest.fixture
def store(tmp_path):
    with deployment(tmp_path, max_attempts=3, lease_s=600) as running:
        yield running.store
    current_tenant.set(DEFAULT_TENANT)


def opened(store, jobs=1, priority=pb.PRIORITY_NORMAL, tenant=DEFAULT_TENANT):
    """A study's board with some jobs posted, and their names."""
    current_tenant.set(tenant)
    Records(store).create(Stored(pb.Study(state=pb.STUDY_STATE_QUEUED, priority=priority), b""), pb.Handling())
    ((holding,), _) = sweep(store, {}, 9)
    board = Board(store, holding.study_id, holding.token)
    bodies = dict(encode_job(QUEUE, "case", b"body %d" % number) for number in range(jobs))
    board.post(QUEUE, bodies)
    return board, list(bodies)


def claim(store):
    return claim_next(store, "worker", [QUEUE])


def lapse(board, job):
    board.store.redis.zadd(board.store.key("leases", board.study_id), {job: 0})
    return board.collect([job])


def turns(store, count, seconds=lambda study_id: 0.1):
    taken = Counter()
    for _ in range(count):
        job = claim(store)
        job.commit(b"", seconds(job.study_id))
        taken[job.study_id] += 1
    return taken


def test_a_job_is_run_again_only_when_it_is_lost_and_only_so_often(store):
    board, (job,) = opened(store)
    assert board.post(QUEUE, dict([encode_job(QUEUE, "case", b"body 0")])) == 0, "it is there already"
    assert unwoken(store) == {QUEUE: 1}
    for attempt in range(3):
        held = claim(store)
        assert (held.job_id, held.case_id, held.job, held.renew()) == (job, "case", b"body 0", Lease.HELD)
        assert (board.collect([job]).running, claim(store)) == (1, None)
        assert lapse(board, job).exhausted == (job if attempt == 2 else "")
    assert census(store, []).retries == 2


def test_a_worker_that_was_only_cut_off_uses_up_no_attempt_and_the_first_report_stands(store):
    board, (job,) = opened(store)
    cut_off = []
    for _ in range(6):
        cut_off.append(claim(store))
        assert lapse(board, job).lapsed == 1
        assert [cut_off[-1].renew(), cut_off[-1].renew()] == [Lease.LAPSED] * 2
    cut_off[3].commit(b"first", 1)
    cut_off[0].commit(b"second", 1)
    assert (cut_off[1].renew(), claim(store), unwoken(store)) == (Lease.UNWANTED, None, {})
    assert board.collect([job]).reports == [b"first"]


def test_every_stage_has_a_queue():
    assert set(STAGES) == set(QUEUES)


def test_reports_come_in_order(store):
    board, jobs = opened(store, 3)
    first, second, third = (claim(store) for _ in jobs)
    third.commit(b"3", 1)
    second.commit(b"2", 1)
    assert board.collect(jobs).reports == []
    first.commit(b"1", 1)
    assert board.collect(jobs).reports == [b"1", b"2", b"3"]


def test_a_dispatcher_that_lost_its_lease_can_do_nothing(store):
    old, jobs = opened(store)
    assert sweep(store, {}, 9)[0] == []
    store.redis.delete(store.key("owner", old.study_id))
    ((new,), _) = sweep(store, {old.study_id: old.token}, 9)
    claim(store).commit(b"done", 1)
    with pytest.raises(OwnershipLostError):
        old.collect(jobs)
    assert Board(store, new.study_id, new.token).collect(jobs).reports == [b"done"]


def test_cancelling_withdraws_every_job(store):
    board, _ = opened(store, 5)
    held = claim(store)
    Records(store).cancel(board.study_id)
    held.commit(b"late", 1)
    assert (held.renew(), claim(store), unwoken(store)) == (Lease.UNWANTED, None, {})
    assert store.redis.keys(f"*{board.study_id}*") == [store.key("study", board.study_id).encode()]


def test_a_draining_worker_claims_nothing(store):
    opened(store)
    announce(store, "worker", 1, [QUEUE], draining=True)
    assert claim(store) is None
    assert claim_next(store, "another", [QUEUE])


def test_a_small_study_goes_ahead_of_a_large_ones_backlog(store):
    opened(store, 500)
    turns(store, 20)
    small, _ = opened(store, 1)
    assert claim(store).study_id == small.study_id


def test_turns_go_by_priority_and_by_time_used(store):
    low, normal, slow = (opened(store, 400, p)[0].study_id for p in (pb.PRIORITY_LOW, *[pb.PRIORITY_NORMAL] * 2))
    taken = turns(store, 330, lambda study_id: 0.4 if study_id == slow else 0.1)
    assert [taken[low], taken[normal], taken[slow]] == pytest.approx([30, 240, 60], abs=5)


def test_a_tenant_gains_nothing_by_opening_more_studies(store):
    modest = opened(store, 200, tenant="modest")[0].study_id
    for _ in range(9):
        opened(store, 50, tenant="greedy")
    assert turns(store, 200)[modest] == pytest.approx(100, abs=12)
