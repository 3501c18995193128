"""The selection queue's stage: plan a study's next round from what has come back."""

from adequa.model.case import Case
from adequa.selection import planning
from adequa.selection.messages import enumeration
from adequa.v1.jobs_pb2 import PlanJob, Round
from adequa.wire.options import is_ac, is_sampled, sums_over_levels
from adequa.wire.stage import Stage


def plan(case: Case, job: PlanJob) -> Round:
    options, done = job.options, job.states_done
    size = planning.chunk_size(case, over_levels=sums_over_levels(options), ac=is_ac(options))
    if not is_sampled(options):
        total = len(enumeration(case, options))
        # Enumerated states are all distinct, where samples mostly repeat.
        return Round(
            start=done, stop=total, chunk_size=max(size // (4 if is_ac(options) else 16), 16), expected_states=total
        )
    most = options.samples or planning.MOST_SAMPLES
    if not options.HasField("cov"):
        return Round(start=done, stop=most, chunk_size=size, expected_states=most)
    progress = (job.precision.cov, job.precision.events, options.cov)
    if planning.precise_enough(*progress):
        return Round(start=done, stop=done, chunk_size=size, expected_states=done)
    needed = min(planning.samples_needed(done, *progress), most)
    stop = min(planning.next_total(done, needed, size), most)
    return Round(start=done, stop=stop, chunk_size=size, expected_states=max(stop, int(needed)) if done else stop)


PLAN = Stage("selection", PlanJob, Round, plan)
