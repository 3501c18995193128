"""The evaluation queue's stage, which needs three services' modules, and the list of all stages."""

import time
from dataclasses import replace

import numpy as np

from adequa.evaluation.dc.fast import LARGE_BUSES
from adequa.evaluation.models import network_matters, new_evaluator, new_market, rule_for
from adequa.indices import tallies
from adequa.indices.control import Control
from adequa.indices.market import with_market
from adequa.indices.tallies import Values
from adequa.indices.tasks import MERGE
from adequa.model.arrays import Floats, Ints, keep_freed_memory
from adequa.model.case import Case
from adequa.model.picks import Picks
from adequa.model.tally import BUSES, LOSS, SHED, SYSTEM, Tally
from adequa.network.failures import outages_of
from adequa.network.tasks import PREPARE
from adequa.selection import importance
from adequa.selection.messages import select, select_for_market
from adequa.selection.tasks import PLAN
from adequa.studies import chunks
from adequa.v1 import jobs_pb2
from adequa.v1.options_pb2 import METHOD_WIND_CHIME, MODEL_DC, StudyOptions
from adequa.wire.options import changed, is_ac, is_sampled, reduces_variance
from adequa.wire.periods import period_for
from adequa.wire.stage import Stage
from adequa.wire.tallies import tally_to_message

# With each AC sample go this many of DC, which costs far less.
_LOWER_SAMPLES = 16


def run_chunk(case: Case, job: jobs_pb2.ChunkJob) -> jobs_pb2.Tally:
    keep_freed_memory()
    began, options = time.perf_counter(), job.options
    positions = np.array(job.positions) if job.positions else np.arange(job.start, job.stop)
    tally = _states_tally(case, options, positions, "/pilot" * job.pilot)
    if reduces_variance(options) and is_ac(options) and not job.pilot:
        lower = np.arange(job.start * _LOWER_SAMPLES, job.stop * _LOWER_SAMPLES)
        tally = _with_lower_level(tally, _states_tally(case, _in_dc(options), lower, "/lower"))
    if options.market and not job.pilot and len(cleared := select_for_market(case, options, positions)):
        tally = with_market(tally, cleared.weight, *new_market(case, options).figures(cleared))
    return tally_to_message(replace(tally, seconds=time.perf_counter() - began))


def _in_dc(options: StudyOptions) -> StudyOptions:
    return changed(options, model=MODEL_DC, single_linearisation=None, curves=None)


def _neighbours(case: Case, options: StudyOptions, stream: str) -> tuple[float, float] | None:
    if stream == "/pilot":
        return chunks.NO_NEIGHBOURS
    if is_sampled(options) and len(case.buses) > LARGE_BUSES:
        return chunks.FEWEST_NEIGHBOURS
    return chunks.FEW_NEIGHBOURS if reduces_variance(options) else None


def _states_tally(case: Case, options: StudyOptions, positions: Ints, stream: str) -> Tally:
    period, thinning = (
        period_for(case, options),
        (_neighbours(case, options, stream), (int(positions[0]) + options.seed * 7919) % 2**31),
    )
    selected = select(case, options, positions, stream)
    picks, drawn = selected.distinct()
    found = chunks.assess(period, new_evaluator(case, options), picks, *thinning)
    unknown, known = found.values, {}
    if reduces_variance(options) and is_ac(options):
        unknown = unknown.less(chunks.assess(period, new_evaluator(case, _in_dc(options)), picks, *thinning).values)
    elif reduces_variance(options) and (
        control := Control.of(outages_of(case), period, tuple(rule_for(case, options).cost))
    ):
        unknown, known = unknown.less(control.values(picks, found.looked_at)), {"control": control.known}
        known |= {"exact": np.ones(())} if control.is_exact and not network_matters(case, options) else {}
    draws = tallies.Draws(drawn, selected.weight, len(picks))
    tally = replace(chunks.findings(found, draws.by_state[2], len(selected)), known=known)
    tally = tally.with_sums(events=draws.events(found.values), **draws.moments("main", unknown))
    if options.batches:
        tally = tally.with_sums(**draws.batches("main", unknown, positions // importance.SLOTS))
    if options.method == METHOD_WIND_CHIME:
        harmful = found.values.of_states(len(picks), LOSS)[drawn] > 0
        tally = replace(tally, logs={"verdicts": np.column_stack([positions, harmful]).astype(float)})
    if stream == "/pilot":
        tally = _with_evidence(
            tally, selected, importance.net_load_mw(period, tuple(options.sampler.net_of)), drawn, found.values, unknown
        )
    return tally


def _with_lower_level(tally: Tally, lower: Tally) -> Tally:
    sums = {name.replace("main", "lower"): part for name, part in lower.sums.items() if name.startswith("main")}
    known = {name: part for name, part in lower.known.items() if name != "exact"}
    return replace(tally.with_sums(**sums), known=known)


def _with_evidence(
    tally: Tally, selected: Picks, net_mw: Floats, drawn: Ints, values: Values, unknown: Values
) -> Tally:
    """The sampler is fitted to the system's loss and shedding and, with less weight, to the buses' shedding."""
    count = drawn.max() + 1
    by_bus = np.bincount(unknown.states, np.abs(unknown.table[SHED, :, BUSES]).sum(axis=1), count)
    sizes = np.abs([unknown.of_states(count, LOSS, SYSTEM), unknown.of_states(count, SHED, SYSTEM), by_bus / 8])[
        :, drawn
    ]
    scales = [selected.weight @ values.of_states(count, one)[drawn] for one in (LOSS, SHED, SHED)]
    return tally.with_sums(evidence=importance.evidence(selected, net_mw, sizes), evidence_scales=np.array(scales))


RUN_CHUNK = Stage("evaluation", jobs_pb2.ChunkJob, jobs_pb2.Tally, run_chunk)
STAGES: dict[str, Stage] = {stage.queue: stage for stage in (PREPARE, PLAN, RUN_CHUNK, MERGE)}
