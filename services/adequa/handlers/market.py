"""Market clearing, in terms of messages."""

from collections.abc import Sequence

import numpy as np

from adequa.evaluation.market.blocks import Blocks, unpriced_units
from adequa.evaluation.market.clearing import Cleared, Market, check_prices, price_cautions
from adequa.evaluation.solvers import SolverError
from adequa.handlers.evaluation import binding_limits, in_their_hour
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.draft import table_problems
from adequa.model.errors import refuse
from adequa.model.period import held_at_peak
from adequa.model.tables import Bids, Offers
from adequa.v1 import evaluation_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.cases import rows_from_messages
from adequa.wire.columns import rows
from adequa.wire.options import resolve
from adequa.wire.settings import as_studied, system_for, warnings_for
from adequa.wire.states import states_from_messages


def clear_market(
    given: Case,
    asked: StudyOptions,
    intervals: Sequence[pb.Interval],
    path: str = "intervals[{}].",
    *,
    at_peak: bool = False,
) -> pb.ClearMarketResponse:
    """`at_peak` is as in `evaluate_states`."""
    options = StudyOptions(market=True)
    options.MergeFrom(asked)
    options = resolve(options, given)
    case = as_studied(given, options)
    states = states_from_messages(case, [interval.state for interval in intervals], path and path + "state")
    states = in_their_hour(case, states, options, at_peak=at_peak)
    books = [_book(case, interval, path.format(number)) for number, interval in while_wanted(enumerate(intervals))]
    unpriced = np.zeros(len(case.generators), dtype=bool)
    for offers, _ in while_wanted(books):
        check_prices(case, lacking := unpriced_units(case, offers), "offers")
        unpriced |= lacking
    system = system_for(case, options)
    market = Market(system, minimum_outputs=not options.ignore_minimum_outputs)
    clearings = []
    for number, (offers, bids) in while_wanted(enumerate(books)):
        try:
            cleared = market.clear(states.take(np.array([number])), Blocks.of(case, offers, bids))
            clearings.append(_clearing(case, bids, cleared))
        except SolverError:
            clearings.append(pb.Clearing(failed=True))
    warnings = [*warnings_for(given, options), *system.cautions(), *price_cautions(case, unpriced)]
    warnings += held_at_peak(case.generators) if at_peak and not options.hour else ()
    return pb.ClearMarketResponse(clearings=clearings, warnings=warnings)


def _book(case: Case, interval: pb.Interval, path: str) -> tuple[Offers, Bids]:
    ids = {"buses": case.buses.position, "generators": case.generators.position}
    own = {}
    for name in ("offers", "bids"):
        listed = rows_from_messages(getattr(interval, name), path + name)
        for number, row in enumerate(listed):
            row.cells.setdefault("id", f"{name}[{number}]")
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
