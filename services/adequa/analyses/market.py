"""Clear offers and bids in one state: dispatch, cost, congestion and nodal prices (LMPs)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from adequa.analyses.declaration import OUT, Analysis, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.evaluation.market.blocks import Blocks, unpriced_units
from adequa.evaluation.market.clearing import Cleared, Market
from adequa.evaluation.market.prices import check_prices, price_cautions
from adequa.evaluation.solvers import SolverError
from adequa.execution.runner import Runner
from adequa.execution.stage import Stage
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.draft import table_problems
from adequa.model.errors import StudyError, refuse
from adequa.model.period import held_at_peak
from adequa.model.tables import Bids, Offers
from adequa.options.messages import is_ac
from adequa.options.parameter import Topic
from adequa.options.resolution import resolve
from adequa.options.table import chosen
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.presentation.states import DE_ENERGISED, binding_table
from adequa.v1 import evaluation_service_pb2 as pb
from adequa.v1.jobs_pb2 import MarketJob
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.cases import rows_from_messages
from adequa.wire.columns import rows
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import binding_limits, in_their_hour, state_with, states_from_messages

# A job's intervals times its case's size, for a job of about a second. A smaller case counts as this size.
_JOB_IN_DC = 8192
_JOB_IN_AC = 1024
_LEAST_SIZE = 128


class ClearMarket(Analysis[pb.ClearMarketRequest, pb.ClearMarketResponse]):
    """The dispatch of least cost in one state, with its congestion and nodal prices."""

    rpc = rpc_of(pb, "EvaluationService.ClearMarket")
    subject = "market clearing"
    arguments = (OUT,)
    options = chosen(Topic.NETWORK, Topic.RATINGS, Topic.HOUR, "ignore_minimum_outputs")
    takes_every_option = True
    main_table = "buses"
    state_path = "intervals[0].state"
    answer_type = pb.Clearing

    def fill(self, request: pb.ClearMarketRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        request.intervals.add(state=state_with(arguments["out"]))
        request.at_peak = True

    def run(self, runner: Runner, case: Case, request: pb.ClearMarketRequest) -> pb.ClearMarketResponse:
        intervals = request.intervals
        in_a_job = (_JOB_IN_AC if is_ac(request.options) else _JOB_IN_DC) // max(case.size, _LEAST_SIZE)
        jobs = [
            MarketJob(
                options=request.options,
                intervals=intervals[own.start : own.stop],
                first=own.start,
                at_peak=request.at_peak,
            )
            for own in runner.split(len(intervals), max(in_a_job, 1))
        ]
        replies = runner.map(_CLEAR, case, jobs)
        clearings = [clearing for reply in replies for clearing in reply.clearings]
        warnings = list(dict.fromkeys(warning for reply in replies for warning in reply.warnings))
        if len(replies) < len(jobs):
            warnings.insert(0, runner.out_of_time(f"it has only the first {len(clearings):,} intervals"))
        return pb.ClearMarketResponse(clearings=clearings, warnings=warnings)

    def answer(self, response: pb.ClearMarketResponse) -> pb.Clearing:
        return response.clearings[0]

    def command(self, call: Invocation) -> Findings:
        response = call.ask(**call.flags)
        failure = StudyError("no solver could clear this state") if response.clearings[0].failed else None
        return replace(self.findings(response, call.case, call.flags), failure=failure)

    def tables(self, clearing: pb.Clearing) -> Iterator[Block]:
        if clearing.failed:
            yield "No solver cleared this state."
            return
        rent = clearing.congestion_rent_per_h
        yield f"Cost {clearing.cost_per_h:,.2f} $/h, congestion rent {rent:,.2f} $/h, {clearing.shed_mw:,.3f} MW shed."
        if clearing.de_energised:
            yield DE_ENERGISED
        for heading, awards in [("Generator", clearing.generators), ("Bid", clearing.bids)]:
            yield Table((heading, "MW"), [(award.id, f"{award.mw:,.2f}") for award in awards], title=f"{heading}s")
        prices = [(bus.bus, f"{bus.price_per_mwh:,.2f}", f"{bus.shed_mw:,.3f}") for bus in clearing.buses]
        yield Table(("Bus", "$/MWh", "Shed MW"), prices, title="Prices")
        yield binding_table(clearing.congestion, "$/MWh")


def clear_intervals(given: Case, job: MarketJob) -> pb.ClearMarketResponse:
    options = StudyOptions(market=True)
    options.MergeFrom(job.options)
    options = resolve(options, given)
    case = as_studied(given, options)
    numbered = list(enumerate(job.intervals, start=job.first))
    states = states_from_messages(case, [one.state for one in job.intervals], "intervals[{}].state", job.first)
    states = in_their_hour(case, states, options, at_peak=job.at_peak)
    books = [_book(case, interval, f"intervals[{number}].") for number, interval in while_wanted(numbered)]
    unpriced = np.zeros(len(case.generators), dtype=bool)
    for offers, _ in while_wanted(books):
        check_prices(case, lacking := unpriced_units(case, offers), "offers")
        unpriced |= lacking
    system = system_for(case, options)
    market = Market(system, minimum_outputs=not options.ignore_minimum_outputs)
    clearings = []
    for place, (offers, bids) in while_wanted(enumerate(books)):
        try:
            cleared = market.clear(states.take(np.array([place])), Blocks.of(case, offers, bids))
            clearings.append(_clearing(case, bids, cleared))
        except SolverError:
            clearings.append(pb.Clearing(failed=True))
    warnings = [*warnings_for(given, options), *system.cautions(), *price_cautions(case, unpriced)]
    warnings += held_at_peak(case.generators) if job.at_peak and not options.hour else ()
    return pb.ClearMarketResponse(clearings=clearings, warnings=warnings)


def _book(case: Case, interval: pb.Interval, path: str) -> tuple[Offers, Bids]:
    ids = {"buses": case.buses.position, "generators": case.generators.position}
    own = {}
    for name in ("offers", "bids"):
        listed = rows_from_messages(getattr(interval, name), path + name)
        for place, row in enumerate(listed):
            row.cells.setdefault("id", f"{name}[{place}]")
        refuse(table_problems(name, listed, ids))
        own[name] = [row.cells for row in listed]
    named = {row["generator"] for row in own["offers"]}
    offers = Offers.from_rows([*own["offers"], *(row for row in case.offers.rows() if row["generator"] not in named)])
    return offers, Bids.from_rows(own["bids"]) if own["bids"] else case.bids


def _clearing(case: Case, bids: Bids, cleared: Cleared) -> pb.Clearing:
    return pb.Clearing(
        cost_per_h=cleared.cost,
        bid_value_per_h=cleared.bid_value,
        congestion_rent_per_h=cleared.congestion_rent,
        shed_mw=cleared.shed_mw.sum(),
        generators=rows(pb.Award, id=case.generators.id, mw=cleared.unit_mw),
        bids=rows(pb.Award, id=bids.id, mw=cleared.bid_mw),
        buses=rows(
            pb.BusPrice, bus=case.buses.id, price_per_mwh=cleared.price, shed_mw=cleared.shed_mw @ case.load_shares
        ),
        congestion=binding_limits(case, cleared.multiplier),
        de_energised=cleared.de_energised,
    )


_CLEAR = Stage("evaluation", MarketJob, pb.ClearMarketResponse, clear_intervals, "market")


ANALYSIS = ClearMarket()
