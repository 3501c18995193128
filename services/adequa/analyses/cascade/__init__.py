"""Follow what protection does after an event, or sample events for the distribution of blackout size."""

from collections.abc import Iterator, Mapping, Sequence

from adequa.analyses.cascade.checks import DEFAULT_SAMPLES, OF_A_CASCADE, check_request, is_one_event
from adequa.analyses.cascade.distribution import add_distribution
from adequa.analyses.cascade.jobs import run_cascade_job
from adequa.analyses.declaration import OUT, Analysis, Argument, rpc_of
from adequa.execution.runner import Runner
from adequa.execution.stage import Stage
from adequa.model.case import Case
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import BOUNDS, number, rough, with_bounds
from adequa.presentation.message_tables import message_tables
from adequa.v1 import cascade_service_pb2 as pb

_SAMPLES_IN_A_JOB = 250
_LISTED = 10
_STEP = Stage("evaluation", pb.CascadeJob, pb.CascadeJobReply, run_cascade_job, "cascade", __name__)


class Cascade(Analysis[pb.SimulateCascadeRequest, pb.Cascade]):
    """What follows when protection acts before the operators do. With `out`, that event's `steps` and `shed_mw`.
    Without it, or with `samples`, the `distribution` of blackout size."""

    rpc = rpc_of(pb, "CascadeService.SimulateCascade")
    subject = "cascade"
    arguments = (
        OUT,
        Argument("operator_delay_s", Kind.NUMBER, "SECONDS", "From the event until the operators act. Default: 600."),
        Argument(
            "hidden", Kind.NAMES, "ID,ID", "Branches whose relays have a hidden failure, whatever its probability."
        ),
        Argument("branches_only", Kind.SWITCH, "", "Sample only the events that take out a branch."),
    )
    options = OF_A_CASCADE

    def run(self, runner: Runner, case: Case, request: pb.SimulateCascadeRequest) -> pb.Cascade:
        """The jobs depend on the request alone, so the figures do not depend on who runs them."""
        check_request(request)
        if is_one_event(request):
            return runner.call(_STEP, case, pb.CascadeJob(request=request)).heading
        total = request.options.samples or DEFAULT_SAMPLES
        jobs = [
            pb.CascadeJob(request=request, first=first, count=min(_SAMPLES_IN_A_JOB, total - first))
            for first in range(0, total, _SAMPLES_IN_A_JOB)
        ]
        replies = runner.map(_STEP, case, jobs)
        cascade = replies[0].heading
        cascade.options.samples = sum(job.count for job in jobs[: len(replies)])
        add_distribution(cascade, cascade.options.samples, replies)
        if len(replies) < len(jobs):
            cascade.warnings.insert(0, runner.out_of_time(f"it took {cascade.options.samples:,} of {total:,} samples"))
        return cascade

    def tables(self, found: pb.Cascade) -> Iterator[Block]:
        if found.HasField("distribution"):
            yield from _distribution(found.distribution)
            return
        steps = [(f"{step.time_s:,.1f} s", step.description) for step in found.steps]
        yield Table(("Time", "What happens"), steps, 2, most=len(steps))
        yield from ("", f"{found.shed_mw:,.3f} MW is shed." if found.shed_mw else "No load is shed.")

    def exports(self, answer: pb.Cascade, facts: Mapping[str, object], warnings: Sequence[str]) -> list[Table]:
        main = "distribution_exceedance" if answer.HasField("distribution") else "steps"
        return message_tables(answer, main, facts, warnings)


def _distribution(found: pb.BlackoutDistribution) -> Iterator[Block]:
    rate = f", of events that come {number(found.events_per_yr)} times a year" if found.events_per_yr else ""
    yield f"{found.samples:,} samples{rate}."
    means = {
        "Probability that a branch trips": found.spread_probability,
        "Probability that load is lost": found.blackout_probability,
        "Mean MW lost": found.mean_shed_mw,
    }
    yield Table(("After the event", "Value", *BOUNDS), [(name, *with_bounds(one)) for name, one in means.items()])
    exceedance = [
        (f"{one.above_mw:,g}", *with_bounds(one.probability), *with_bounds(one.per_yr)) for one in found.exceedance
    ]
    yield Table(("Above MW", "Probability", *BOUNDS, "Times a year", *BOUNDS), exceedance, 0, title="Blackout size")
    quantiles = [(f"{one.probability:g}", *with_bounds(one.shed_mw)) for one in found.quantiles]
    yield Table(("Quantile", "MW", *BOUNDS), quantiles)
    for heading, participants in [("Started by", found.starters), ("Spread by", found.spreaders)]:
        rows = [(one.id, f"{one.blackouts:,}", f"{one.cascades:,}", rough(one.mean_shed_mw)) for one in participants]
        yield Table((heading, "Blackouts", "Cascades", "MW of the mean"), rows, title=heading, most=_LISTED)
    worst = [
        (one.event, ",".join(one.hidden), str(one.hour or ""), f"{len(one.tripped):,}", f"{one.shed_mw:,.1f}")
        for one in found.worst
    ]
    yield Table(
        ("Worst event", "Hidden failures", "Hour", "Trips", "MW"), worst, 2, title="Worst samples", most=_LISTED
    )


ANALYSIS = Cascade()
