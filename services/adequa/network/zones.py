"""Zones for the AC models, which need every injection at a real bus."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from adequa.model.case import Case

# Smaller shares go to the others.
_LEAST_SHARE = 0.02
_DIVIDED = {
    "loads": ("pd_mw", "qd_mvar", "v1_mw", "v2_mw", "transfer_mw"),
    "shunts": ("gs_mw", "bs_mvar", "bs_min_mvar", "bs_max_mvar"),
    "bids": ("mw",),
    "generators": (
        "pmax_mw",
        "pmin_mw",
        "pg_mw",
        "qg_mvar",
        "qmin_mvar",
        "qmax_mvar",
        "cost_c0",
        "energy_mwh",
        "initial_mwh",
        "charge_mw",
        "inflow_mw",
        "payback_mw",
    ),
}
_OF_GENERATORS = {"unit_states": ("capacity_mw",), "unit_transitions": ("from_mw", "to_mw"), "offers": ("mw",)}
_OWN_OUTAGES = ("mttf_h", "mttr_h", "wind", "hazard_series", "units")


@lru_cache(maxsize=4)
def without_zones(case: Case) -> Case:
    """What a zone holds is divided among its buses. The parts of a unit fail together, but are dispatched
    apart, as the parts of a load are shed apart. Limits on a zone's injection go."""
    if not len(case.shares):
        return case
    parts: dict[str, list[tuple[str, float]]] = {}
    for zone in dict.fromkeys(case.shares.zone):
        own = np.flatnonzero(case.shares.zone == zone)
        own = own[np.argsort(-case.shares.share[own], kind="stable")]
        own = own[case.shares.share[own] >= min(_LEAST_SHARE, case.shares.share[own[0]])]
        parts[zone] = list(
            zip(case.shares.bus[own], case.shares.share[own] / case.shares.share[own].sum(), strict=True)
        )
    tables = {
        name: [part for row in case.tables()[name].rows() for part in _divided(name, row, parts)] for name in _DIVIDED
    }
    zone_of = dict(zip(case.generators.id, case.generators.bus, strict=True))
    for name, columns in _OF_GENERATORS.items():
        tables[name] = [
            row
            | {column: row[column] * share for column in columns}
            | ({key: f"{row[key]}@{bus}" for key in ("id", "generator")} if place else {})
            for row in case.tables()[name].rows()
            for place, (bus, share) in enumerate(parts.get(zone_of[row["generator"]], [("", 1.0)]))
            if name == "offers" or not place
        ]
    changes: dict = {name: type(case.tables()[name]).from_rows(rows) for name, rows in tables.items()}
    terms = case.limit_terms
    gone = set(terms.limit[[bus in parts for bus in terms.bus]]) if len(terms) else set()
    note = (
        "In AC the parts of a zone's units and loads move apart"
        + ", and limits on its injection are left out" * bool(gone)
        + "."
    )
    return (
        replace(
            case,
            **changes,
            buses=case.buses.take(np.array([bus not in parts for bus in case.buses.id])),
            limits=case.limits.take(np.array([name not in gone for name in case.limits.id], dtype=bool)),
            notes=(*case.notes, note),
        )
        .in_service()
        .sorted()
    )


def _divided(table: str, row: dict, parts: dict[str, list[tuple[str, float]]]) -> list[dict]:
    divided = []
    for place, (bus, share) in enumerate(parts.get(row["bus"], [(row["bus"], 1.0)])):
        part = row | {"bus": bus} | {name: row[name] * share for name in _DIVIDED[table] if name in row}
        part |= {"cost_c2": row["cost_c2"] / share} if "cost_c2" in row else {}
        if place and table == "generators":
            part = {name: cell for name, cell in part.items() if name not in _OWN_OUTAGES} | {
                "follows": row.get("follows", row["id"])
            }
        divided.append(part | {"id": f"{row['id']}@{bus}"} if place else part)
    return divided
