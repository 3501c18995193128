"""The selection queue's stage: plan a study's next round from what has come back."""

from dataclasses import asdict

import numpy as np

from adequa.model.case import Case
from adequa.network.failures import outages_of
from adequa.selection import importance, planning
from adequa.selection.enumeration import counted_chains
from adequa.selection.messages import enumeration, listing, tilts_from
from adequa.selection.wind_chime import Turn, WindChime
from adequa.v1.jobs_pb2 import PlanJob, Round
from adequa.v1.options_pb2 import METHOD_WIND_CHIME, Sampler, StudyOptions
from adequa.wire.options import is_ac, is_random, is_sampled, is_sequential, reduces_variance, sees_branches
from adequa.wire.periods import period_for
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_from_message

_PILOT_SAMPLES = 2048


def plan(case: Case, job: PlanJob) -> Round:
    options, done, size = job.options, job.merged.tally.states, _chunk_size(case, job.options)
    if is_random(options):
        return _random_round(case, job, size)
    if options.method == METHOD_WIND_CHIME:
        return _wind_chime_round(case, job, size)
    total = len(listing(case, options))
    return Round(start=done, stop=total, chunk_size=size, expected_states=total)


def _chunk_size(case: Case, options: StudyOptions) -> int:
    period, small = period_for(case, options), len(case.components.id) + len(case.buses) < 250
    if is_sequential(options):
        return planning.chunk_size(
            case, (2**10 if small else 2**8) * (1 if period.is_uniform or not small else 8) * 32 ** is_ac(options)
        )
    # Listed and tilted states are mostly distinct, and many of them shed.
    effort = 1.0 if is_sampled(options) and not reduces_variance(options) else 32 if small else 2
    if is_sampled(options) and len(period) > 1:
        effort = max(effort, 8 if small else 1)
    elif len(period.levels) > 1:
        effort *= 8 if period.is_uniform else max(len(period) / 64, 1)
    return planning.chunk_size(case, max(effort, 64 if small else 2) * 16 if is_ac(options) else effort)


def _wind_chime_round(case: Case, job: PlanJob, size: int) -> Round:
    options, done = job.options, job.merged.tally.states
    seen, harmful = tally_from_message(job.merged.tally).logs.get("verdicts", np.zeros((0, 2))).T
    chime = WindChime.of(enumeration(case, options), period_for(case, options))
    last = Turn(seen[:0], job.last.list, job.last.list_start)
    turn = chime.next_turn(last, seen.astype(np.int64), harmful > 0, options.harmless_run)
    stop = done + len(turn.positions)
    where = {"positions": turn.positions.tolist(), "list": turn.list_number, "list_start": turn.list_start}
    return Round(start=done, stop=stop, chunk_size=size, expected_states=stop, **where)


def _random_round(case: Case, job: PlanJob, size: int) -> Round:
    options, precision = job.options, job.merged.precision
    done = 0 if job.last.pilot else job.merged.tally.states
    most = (
        options.samples or options.years or (planning.MOST_YEARS if is_sequential(options) else planning.MOST_SAMPLES)
    )
    first = min(size, 128) if is_sequential(options) else max(min(size, _PILOT_SAMPLES), 256)
    sampler = _sampler(case, job)
    if sampler and not job.HasField("last") and not options.HasField("sampler") and most >= 4 * first:
        return Round(stop=first, chunk_size=size, expected_states=options.samples or first, sampler=sampler, pilot=True)
    stop = needed = most
    if options.HasField("cov") and not done:
        stop = needed = min(first if is_sequential(options) else max(first, size // (8 if sampler else 64)), most)
    elif options.HasField("cov"):
        wanted = planning.Precision(done, precision.cov, precision.events, precision.effective_events).samples_needed(
            options.cov
        )
        stop = min(planning.next_total(done, wanted), most) if wanted > done else done
        needed = int(min(wanted, most))
    return Round(start=done, stop=max(stop, done), chunk_size=size, expected_states=max(stop, needed), sampler=sampler)


def _sampler(case: Case, job: PlanJob) -> Sampler | None:
    options, outages = job.options, outages_of(case)
    if not reduces_variance(options) or options.HasField("sampler"):
        return options.sampler if options.HasField("sampler") else None
    if job.HasField("last") and not job.last.pilot:
        return job.last.sampler
    period, net_of = period_for(case, options), tuple(case.generators.id[case.generators.series != ""])
    setting = outages, period, importance.net_load_mw(period, net_of)
    if job.last.pilot:
        sums = tally_from_message(job.merged.tally).sums
        tilts = importance.fitted_tilts(
            *setting, tilts_from(job.last.sampler), sums["evidence"], sums["evidence_scales"], int(sums["main_count"])
        )
    else:
        # Even on a copper plate, a fault in the network can trip units and loads.
        trips = (counted_chains(outages, False)[outages.chain] & outages.in_network).any()
        tilts = importance.pilot_tilts(*setting, branches=sees_branches(options) or bool(trips))
    return Sampler(tilts=map(asdict, tilts), net_of=net_of)


PLAN = Stage("selection", PlanJob, Round, plan)
