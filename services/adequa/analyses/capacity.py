"""Build the capacity outage probability table (COPT) of each company and of the system."""

from collections.abc import Iterator, Sequence

import numpy as np

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.shapes import OneJob
from adequa.equivalents.capacity import capacity_table
from adequa.model.capacity import CapacityTable
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.model.period import Period, held_at_peak
from adequa.network import failures
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.wire.columns import rows

_MOST_ROWS = 25


class Capacity(OneJob[pb.ComputeCapacityTablesRequest, pb.CapacityTables]):
    """Each company's available capacity and the system's, or just some generators'."""

    rpc = rpc_of(pb, "EquivalentService.ComputeCapacityTables")
    queue = "equivalents"
    subject = "capacity table"
    arguments = (
        Argument("step_mw", Kind.NUMBER, "MW", "Round capacities to this step.", default=0),
        Argument("generators", Kind.NAMES, "ID,ID", "One table for just these, such as a wind farm's.", default=()),
    )
    main_table = "system_states"

    def compute(self, case: Case, request: pb.ComputeCapacityTablesRequest) -> pb.CapacityTables:
        return _capacity_tables(case, request.step_mw, list(request.generators))

    def tables(self, found: pb.CapacityTables) -> Iterator[Block]:
        for table in (*found.companies, found.system):
            cells = [
                (
                    f"{one.capacity_mw:,.6g}",
                    *(
                        f"{value:.5g}"
                        for value in (one.probability, one.cumulative_probability, one.cumulative_frequency)
                    ),
                )
                for one in table.states
            ]
            yield Table((f"{table.name}, MW", "Probability", "This or less", "A year"), cells, 0, most=_MOST_ROWS)


def _capacity_tables(given: Case, step_mw: float, generators: Sequence[str]) -> pb.CapacityTables:
    case = given.in_service().sorted()
    units = case.generators
    outages = failures.outages_of(case)
    if not (step_mw == 0 or 1e-6 * units.pmax_mw.sum() <= step_mw <= 1e6):
        raise InputError(Problem("", "step_mw", "must be 0, or at least a millionth of the capacity"))
    refuse(
        Problem("", "generators", f"no generator in service is called {name}")
        for name in generators
        if name not in units.position
    )
    failures.check_outage_data(case)
    is_chosen = np.isin(units.id, generators) if generators else np.ones(len(units), dtype=bool)
    size_mw = Period.at_peak(case).available(np.zeros(1, dtype=np.int64))[0] * units.pmax_mw * is_chosen
    names = sorted(set(units.company[is_chosen]) - {""})
    companies = [_table(name, capacity_table(outages, size_mw * (units.company == name), step_mw)) for name in names]
    warnings = [*failures.assumptions(case), *held_at_peak(units.take(is_chosen))]
    return pb.CapacityTables(
        companies=companies, system=_table(case.title, capacity_table(outages, size_mw, step_mw)), warnings=warnings
    )


def _table(name: str, every_step: CapacityTable) -> pb.CapacityTable:
    table = every_step.possible()
    rises = np.append(np.cumsum(table.frequency)[:-1], 0)
    states = rows(
        pb.CapacityState,
        capacity_mw=table.capacity_mw,
        probability=table.probability,
        cumulative_probability=np.minimum(np.cumsum(table.probability), 1),
        cumulative_frequency=np.maximum(rises, 0),
    )
    return pb.CapacityTable(name=name, states=states[::-1], step_mw=table.step_mw)


ANALYSIS = Capacity()
