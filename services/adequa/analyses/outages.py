"""List every outage event, with its probability and all that it takes out."""

from collections.abc import Iterator

import numpy as np

from adequa.analyses.declaration import rpc_of
from adequa.analyses.shapes import OneJob
from adequa.model.arrays import in_slices
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import some
from adequa.model.outage_states import OutageStates
from adequa.network.failures import outages_of
from adequa.options.messages import word
from adequa.options.parameter import Topic
from adequa.options.resolution import resolve
from adequa.options.table import chosen
from adequa.presentation.blocks import Block, Table
from adequa.v1 import selection_service_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.settings import as_studied, warnings_for
from adequa.wire.states import states_to_messages

_MOST_ROWS = 500


class Outages(OneJob[pb.ListOutagesRequest, pb.ListOutagesResponse]):
    """Every outage event of a case, with its probability and all that it takes out."""

    rpc = rpc_of(pb, "SelectionService.ListOutages")
    queue = "selection"
    subject = "list of outages"
    options = chosen(Topic.DEPENDENCE)
    takes_every_option = True
    main_table = "events"

    def compute(self, case: Case, request: pb.ListOutagesRequest) -> pb.ListOutagesResponse:
        return _list_outages(case, request.options)

    def tables(self, found: pb.ListOutagesResponse) -> Iterator[Block]:
        rows = [
            (
                event.name,
                word(event, "cause"),
                some([*event.state.out, *(f"part of {name}" for name in event.state.available)]),
                *(f"{value:.4g}" for value in (event.probability, event.frequency_per_yr, event.duration_h)),
            )
            for event in found.events
        ]
        yield f"{len(rows):,} outage events."
        yield Table(("Event", "Cause", "Takes out", "Probability", "A year", "Hours"), rows, 3, most=_MOST_ROWS)


def _list_outages(given: Case, asked: StudyOptions) -> pb.ListOutagesResponse:
    options = resolve(asked, given)
    case = as_studied(given, options)
    outages = outages_of(case)
    events = []
    for rows in while_wanted(in_slices(len(outages), case.width)):
        states = OutageStates(outages, np.arange(len(rows)), rows, np.ones(len(rows))).batch()
        for event, state in zip(rows, states_to_messages(case, states), strict=True):
            probability = outages.probability[event]
            duration_h = np.nan_to_num(outages.duration_h[event], nan=np.inf)
            events.append(
                pb.OutageEvent(
                    name=outages.name[event],
                    chain=outages.label[outages.chain[event]],
                    cause=outages.cause[event] + 1,
                    probability=probability,
                    frequency_per_yr=probability * HOURS_PER_YEAR / duration_h,
                    duration_h=duration_h,
                    state={"out": state.out, "available": state.available},
                )
            )
    return pb.ListOutagesResponse(events=events, warnings=warnings_for(given, options))


ANALYSIS = Outages()
