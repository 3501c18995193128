"""Reduced networks, and tables that stand in for generation and transmission."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from adequa.formats.readers import CaseLike, as_case
from adequa.handlers import load_points, reduction
from adequa.handlers import tables as equivalent_tables
from adequa.model.case import Case
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.network_tables_pb2 import Contract
from adequa.wire.keywords import Options, ReductionOptions, documented
from adequa.wire.options import filled, listed, options_from_keywords


def screen(case: CaseLike, study_area: str | Iterable[str]) -> pb.Screening:
    """A study area's ties, and what lies outside by its effect on them. The area is such as "111-124,area:3"."""
    return reduction.screen_case(as_case(case), ",".join(listed(study_area)))


@documented
def equivalent(
    case: CaseLike, study_area: str | Iterable[str], **options: Unpack[ReductionOptions]
) -> tuple[Case, pb.ReduceCaseResponse]:
    """The case with the outside reduced, and the error of that. The keywords are those of `adequa equivalent`."""
    keywords = dict(options)
    settings = {name: keywords.pop(name, None) for name in pb.ReductionSettings.DESCRIPTOR.fields_by_name}
    asked = options_from_keywords(study_area=study_area, **keywords)
    return reduction.reduce_case(as_case(case), asked, filled(pb.ReductionSettings(), **settings))


def capacity_tables(case: CaseLike, *, step_mw: float = 0, generators: str | Iterable[str] = ()) -> pb.CapacityTables:
    """Each company's available capacity and the system's, or just some generators'."""
    return equivalent_tables.capacity_tables(as_case(case), step_mw, listed(generators))


@documented
def delivery_tables(case: CaseLike, *, system_wide: bool = False, **options: Unpack[Options]) -> pb.DeliveryTables:
    """What the network can deliver to each load point, over its branch outages."""
    return equivalent_tables.delivery_tables(as_case(case), options_from_keywords(**options), system_wide)


def delivery_indices(
    tables: pb.DeliveryTables, profile: Iterable[float], weights: Iterable[float] = ()
) -> pb.DeliveryIndices:
    """LOLE and EENS for a load profile, from the tables alone. `weights` says how many times each hour counts."""
    return equivalent_tables.read_delivery_tables(tables, list(profile), list(weights))


def load_point_indices(
    case: CaseLike, tables: pb.DeliveryTables | None = None, *, pooled: bool = False
) -> pb.LoadPointIndices:
    """Each load point's LOLE and EENS from the capacity tables, joined with delivery `tables` if they are given.
    A company serves its own contracts; if `pooled`, or with no contracts, all units serve all loads."""
    return load_points.load_point_indices(as_case(case), tables, pooled=pooled)


def contract_risk(case: CaseLike, further: Iterable[Mapping[str, Any]] = ()) -> pb.ContractRisk:
    """Each company's expected damage, and what `further` contracts would add: [{"company": "A", "mw": 50}]."""
    return equivalent_tables.contract_risk(as_case(case), [filled(Contract(), **cells) for cells in further])
