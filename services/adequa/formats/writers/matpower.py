"""A case in MATPOWER's format, version 2, as a .m file or a MAT-file."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from adequa.formats.readers.matpower.network import COLUMNS
from adequa.formats.writers.tables import plain
from adequa.formats.writers.unheld import unheld
from adequa.model.arrays import Flags, Floats, Texts
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.errors import some
from adequa.model.tables import PQ_BUS, REFERENCE_BUS
from adequa.network import ac, dc
from adequa.network.powerflow import SetPoints

_HEADINGS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max ramp_agc ramp_10 "
    "ramp_30 ramp_q apf",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n costs",
    "dcline": "fbus tbus status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1",
}
# By table, the columns that the format holds.
_HELD = {
    "buses": COLUMNS["bus"] + " name",
    "loads": "id bus pd_mw qd_mvar",
    "shunts": "id bus gs_mw bs_mvar",
    "generators": COLUMNS["gen"] + " id fuel cost_c2 cost_c1 cost_c0",
    "branches": COLUMNS["branch"] + " id",
    "links": COLUMNS["dcline"] + " id p_mw max_mw reverse_mw",
    "offers": "id generator mw price_per_mwh",
}


def write(case: Case, path: Path) -> list[str]:
    """Returns what the format could not hold."""
    fields = _fields(case)
    if path.suffix.lower() == ".mat":
        from scipy.io import savemat

        cells = {
            name: np.array(value, dtype=object)[:, None] for name, value in fields.items() if isinstance(value, list)
        }
        with path.open("wb") as file:
            savemat(file, {"mpc": fields | cells}, do_compression=True)
    else:
        path.write_text("\n".join(_lines(fields, path.stem, case.title)) + "\n", encoding="utf-8")
    return list(_losses(case))


def _lines(fields: dict[str, Any], stem: str, title: str) -> Iterator[str]:
    name = re.sub(r"\W", "_", stem, flags=re.ASCII)
    yield f"function mpc = {name if name[:1].isalpha() else 'case_' + name}"
    yield f"% {' '.join(title.split())}, written by Adequa"
    for field, value in fields.items():
        if isinstance(value, np.ndarray):
            yield "\n%\t" + "\t".join(_HEADINGS[field].split()) + f"\nmpc.{field} = ["
            yield from (
                "\t" + "\t".join(str(plain(cell)) for cell in row).replace("inf", "Inf") + ";" for row in value.tolist()
            )
            yield "];"
        elif isinstance(value, list):
            yield f"\nmpc.{field} = {{"
            yield from ("\t'" + text.replace("'", "''") + "';" for text in value)
            yield "};"
        else:
            yield f"mpc.{field} = {plain(value)!r};"


def _numbers(ids: Texts) -> Floats:
    """The ids themselves if all are positive whole numbers, or else a count of the distinct ones."""
    if all(re.fullmatch("[1-9][0-9]{0,8}", name) for name in ids):
        return ids.astype(float)
    count = {name: number for number, name in enumerate(dict.fromkeys(ids), start=1)}
    return np.array([count[name] for name in ids], dtype=float)


def _table(*columns: Any) -> Floats:
    return np.column_stack(np.broadcast_arrays(*columns)).astype(float)


def _fields(case: Case) -> dict[str, Any]:
    buses = case.buses
    units = case.generators
    branches = case.branches
    links = case.links
    settings = SetPoints.of(case)
    number = _numbers(buses.id)
    vmin, vmax = buses.voltage_range
    qmin, qmax = units.range_mvar
    kind = buses.type.copy()
    holding = case.generator_bus[settings.holds_voltage & units.in_service]
    kind[holding[kind[holding] == PQ_BUS]] = 2
    if REFERENCE_BUS not in kind and len(candidates := np.flatnonzero(kind == 2)):
        capacity_mw = np.bincount(case.generator_bus, units.pmax_mw * units.in_service, len(buses))
        kind[candidates[capacity_mw[candidates].argmax()]] = REFERENCE_BUS
    loads = (np.bincount(case.load_bus, part, len(buses)) for part in (case.loads.pd_mw, case.loads.qd_mvar))
    shunts = (np.bincount(case.shunt_bus, part, len(buses)) for part in (case.shunts.gs_mw, case.shunts.bs_mvar))
    state = given(buses.vm_pu, 1.0), given(buses.va_deg, 0.0), given(buses.base_kv, 0.0)
    vset = np.where(units.vset_pu > 0, units.vset_pu, settings.v_set[case.generator_bus])
    outputs = given(units.pg_mw, 0.0), given(units.qg_mvar, 0.0), qmax, qmin, vset, case.base_mva, units.in_service
    ratings = (
        np.nan_to_num(own, posinf=0) for own in (branches.rate_mw, branches.rate_long_mw, branches.rate_short_mw)
    )
    # MATPOWER divides by the impedance.
    series = branches.r_pu, ac.impedance_pu(case).imag, branches.b_pu
    steps = branches.tap, branches.shift_deg, branches.in_service
    least_mw = np.where(_looks_like_load(case), 0.0, units.pmin_mw)
    fields: dict[str, Any] = {
        "version": "2",
        "baseMVA": case.base_mva,
        "bus": _table(number, kind, *loads, *shunts, _numbers(buses.area), *state, 1, vmax, vmin),
        "gen": _table(number[case.generator_bus], *outputs, units.pmax_mw, least_mw, *[0] * 11),
        "branch": _table(number[case.from_bus], number[case.to_bus], *series, *ratings, *steps, -360, 360),
    }
    if len(case.offers) or not np.isnan([units.cost_c2, units.cost_c1, units.cost_c0]).all():
        fields["gencost"] = _costs(case)
    if len(links):
        ends = list(case.link_ends)
        at_from, at_to = ac.link_injections_mva(case)
        most, least = dc.link_limits_mw(case).reshape(2, -1)
        flows = -at_from.real, at_to.real, at_from.imag, at_to.imag, *settings.v_set[ends], 0 - least, most
        mvar = np.repeat([at_from.imag, at_to.imag], 2, axis=0)
        fields["dcline"] = _table(*number[ends], links.in_service, *flows, *mvar, links.loss_mw, links.loss_share)
    if (units.fuel != "").any():
        fields["genfuel"] = units.fuel.tolist()
    keeps_its_id = buses.id == np.array([f"{one:.0f}" for one in number], dtype=object)
    names = np.where(keeps_its_id & (buses.name != ""), buses.name, buses.id)
    return fields | {"bus_name": names.tolist(), "gen_name": units.id.tolist(), "branch_name": branches.id.tolist()}


def _looks_like_load(case: Case) -> Flags:
    return (case.generators.pmax_mw == 0) & (case.generators.pmin_mw < 0)


def _costs(case: Case) -> Floats:
    units = case.generators
    blocks: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for offer in case.offers.rows():
        mean_price = (offer["price_per_mwh"] + offer.get("end_price_per_mwh", offer["price_per_mwh"])) / 2
        blocks[offer["generator"]] += [(mean_price, offer["mw"])] * (offer["mw"] > 0)
    rows = []
    for name, terms in zip(units.id, np.nan_to_num([units.cost_c2, units.cost_c1, units.cost_c0]).T, strict=True):
        if blocks[name]:
            points = np.cumsum([(0, 0), *((mw, mw * price) for price, mw in sorted(blocks[name]))], axis=0)
            rows.append([1, 0, 0, len(points), *points.ravel()])
        else:
            rows.append([2, 0, 0, 3, *terms])
    width = max(map(len, rows))
    return np.array([row + [0] * (width - len(row)) for row in rows], dtype=float)


def _losses(case: Case) -> Iterator[str]:
    lost = ["the load profile"] * bool(len(case.profile)) + ["the series"] * bool(case.series)
    lost += unheld(case, _HELD)
    if lost:
        yield f"MATPOWER's format does not hold {'; '.join(lost)}."
    if len(drawing := case.generators.id[_looks_like_load(case)]):
        yield f"Generators given a minimum of 0, which would otherwise be dispatchable loads: {some(drawing)}."
    if len(set(case.loads.bus)) < len(case.loads):
        yield "The loads at each bus are added together."
    renumbered = [
        name for name, number in zip(case.buses.id, _numbers(case.buses.id), strict=True) if name != f"{number:.0f}"
    ]
    if renumbered:
        yield f"Buses are numbered by their rows, and bus_name keeps their ids: {some(renumbered)}."
