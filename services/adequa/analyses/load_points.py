"""Find each load point's indices from the companies' COPTs."""

from collections.abc import Iterator

import numpy as np

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.invocation import Invocation
from adequa.analyses.shapes import OneJob
from adequa.equivalents import load_points
from adequa.equivalents.contracts import contracted_shares
from adequa.equivalents.delivery import Curve
from adequa.equivalents.load_points import Delivery, Provider
from adequa.model.arrays import selector
from adequa.model.case import Case
from adequa.model.errors import Problem, refuse, some
from adequa.model.period import Period
from adequa.network import failures
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block
from adequa.presentation.findings import Findings
from adequa.presentation.supply import indices_table
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.wire.supply_tables import (
    bounded_indices,
    check_same_loads,
    delivery_curves,
    follows_one_profile,
    stored_tables,
    supply_cautions,
)


class LoadPoints(OneJob[pb.ComputeLoadPointIndicesRequest, pb.LoadPointIndices]):
    """Each load point's LOLE and EENS from the capacity tables, joined with delivery `tables` if they are given.
    A company serves its own contracts; if `pooled`, or with no contracts, all units serve all loads."""

    rpc = rpc_of(pb, "EquivalentService.ComputeLoadPointIndices")
    queue = "equivalents"
    subject = "load-point study"
    arguments = (
        Argument(
            "tables",
            Kind.OBJECT,
            "FILE",
            "Join these delivery tables, which `delivery --output` stores.",
            is_positional=True,
            names_an_input=True,
        ),
        Argument("pooled", Kind.SWITCH, "", "All units serve all loads, whatever the contracts.", default=False),
    )
    main_table = "buses"

    def compute(self, case: Case, request: pb.ComputeLoadPointIndicesRequest) -> pb.LoadPointIndices:
        return _indices(case, request.tables if request.HasField("tables") else None, pooled=request.pooled)

    def command(self, call: Invocation) -> Findings:
        stored = {"tables": stored_tables(call.flags["tables"])} if "tables" in call.flags else {}
        return self.findings(call.ask(**call.flags | stored), call.case, call.flags)

    def tables(self, found: pb.LoadPointIndices) -> Iterator[Block]:
        supply = "all units serving all loads" if found.pooled else "each company serving its contracts"
        yield f"Over {found.hours:,.0f} hours, with {supply}."
        yield indices_table("Bus", found)


def _indices(given: Case, tables: pb.DeliveryTables | None, *, pooled: bool) -> pb.LoadPointIndices:
    case = given.in_service().sorted()
    failures.check_outage_data(case)
    period = Period.of_hours(case)
    pooled = pooled or not len(case.contracts)
    providers = [Provider.pool(period)] if pooled else _companies(period)
    network = Delivery([], np.zeros(0), len(case.buses))
    covered = 1.0
    if tables is not None:
        network, covered = _delivery(tables, given, period)
    seen = load_points.indices(period, providers, network)

    energy_mwh = period.hours * period.most_load_mw(mean=True) @ case.load_shares
    most = np.array([np.full(seen.shape[1], period.hours), np.append(energy_mwh.sum(), energy_mwh)])
    upper = np.maximum(np.minimum(seen + (1 - covered) * most, most), seen)
    buses = np.flatnonzero(energy_mwh)
    return pb.LoadPointIndices(
        system=bounded_indices(None, seen[:, 0], upper[:, 0]),
        buses=[bounded_indices(case.buses.id[bus], seen[:, 1 + bus], upper[:, 1 + bus]) for bus in buses],
        hours=period.hours,
        pooled=pooled,
        warnings=[*supply_cautions(case), *_cautions(case, pooled, is_joined=tables is not None)],
    )


def _companies(period: Period) -> list[Provider]:
    case = period.case
    names = sorted(set(case.contracts.company))
    faults = [f"no generator belongs to {name}" for name in names if name not in case.generators.company]
    is_open = (np.abs(contracted_shares(case, case.contracts) - 1) > 1e-6) & (case.loads.pd_mw > 0)
    if is_open.any():
        faults.append(f"each load's shares must add up to 1, unless pooled; not so for {some(case.loads.id[is_open])}")
    refuse(Problem("", "contracts", fault) for fault in faults)
    return [Provider.company(period, name) for name in names]


def _delivery(tables: pb.DeliveryTables, given: Case, period: Period) -> tuple[Delivery, float]:
    """With the probability that the tables cover."""
    buses = period.case.buses
    curves, chance = delivery_curves(tables)
    refuse(Problem("", "tables", fault) for fault in _misfits(tables, given, period))
    check_same_loads(tables, given)
    at_buses = selector(
        np.array([buses.position[point.bus] for point in tables.load_points], dtype=np.int64), len(buses)
    )
    by_bus = [Curve(curve.levels, curve.shed_mw @ at_buses) for curve in curves]
    return Delivery(by_bus, chance, len(buses)), min(float(chance.sum()), 1.0)


def _misfits(tables: pb.DeliveryTables, given: Case, period: Period) -> Iterator[str]:
    if tables.options.load_scale != 1:
        yield "were made with a load_scale, and so not for this case's loads"
    if any(point.bus not in period.case.buses.position for point in tables.load_points):
        yield "name a bus that this case does not have"
    if not follows_one_profile(given):
        yield "cannot follow this case's series, load levels or maintenance"
    elif not period.factor.max() <= tables.highest_level:
        yield f"reach only {tables.highest_level:.3g} times the load, which this case's profile passes"
    if sum(curve.probability for curve in tables.curves) > 1 + 1e-9:
        yield "have probabilities that add up to more than 1"


def _cautions(case: Case, pooled: bool, *, is_joined: bool) -> Iterator[str]:
    if len(case.load_levels):
        yield "The case's load levels are not used here."
    if not pooled and _companies_share_a_cause(case):
        yield "Some companies share a wind or a cause of outage. Their tables are taken as independent all the same."
    if is_joined:
        yield "The delivery tables have every unit available, so congestion that needs a unit out is left out."


def _companies_share_a_cause(case: Case) -> bool:
    outages = failures.outages_of(case)
    of_units = outages.effect_element < len(case.generators)
    chains = outages.chain[outages.effect_event[of_units]].tolist()
    owners = set(zip(chains, case.generators.company[outages.effect_element[of_units]], strict=True))
    return len(owners) > len(set(chains))


ANALYSIS = LoadPoints()
