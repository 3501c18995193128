"""Named factories for test networks."""

from dataclasses import replace

import numpy as np

import adequa
from adequa.model.draft import Draft, Row
from adequa.model.states import StateBatch


def build(title="test", profile=(), series=(), **tables):
    """A case from lists of rows. Buses that are only mentioned are added."""
    draft = Draft(title, profile=list(profile))
    draft.series = {name: list(values) for name, values in dict(series).items()}
    listed = {row["id"] for row in tables.get("buses", [])}
    mentioned = dict.fromkeys(
        row[key] for rows in tables.values() for row in rows for key in ("bus", "from_bus", "to_bus") if key in row
    )
    tables["buses"] = [*tables.get("buses", []), *({"id": bus} for bus in mentioned if bus not in listed)]
    for name, rows in tables.items():
        draft.tables[name] = [Row(name, dict(row)) for row in rows]
    return draft.build()


def extended(case, **tables):
    """With more rows."""
    rows = {name: [*table.rows(), *tables.get(name, [])] for name, table in case.tables().items()}
    return build(case.title, case.profile, case.series, **rows)


def derated_rts79():
    """The derated states of Allan, Billinton and Abdel-Gawad, 1986."""
    nuclear = {200: 0.076923, 0: 0.076923}
    states = {"G18_1": nuclear, "G21_1": nuclear, "G23_3": {175: 0.046875, 0: 0.054687}}
    rows = [
        {"generator": name, "capacity_mw": mw, "probability": chance}
        for name, own in states.items()
        for mw, chance in own.items()
    ]
    return extended(adequa.load_case("rts79"), unit_states=rows)


def unit(name, bus, pmax_mw, **cells):
    return {"id": name, "bus": str(bus), "pmax_mw": pmax_mw, **cells}


def load(bus, pd_mw, **cells):
    return {"id": str(bus), "bus": str(bus), "pd_mw": pd_mw, **cells}


def line(name, from_bus, to_bus, x_pu=0.1, rate_mw=0, **cells):
    return {
        "id": name,
        "from_bus": str(from_bus),
        "to_bus": str(to_bus),
        "x_pu": x_pu,
        "rate_mw": rate_mw,
        **cells,
    }


def radial_pair(profile=()):
    """Two 60 MW units, each out 10 % of the time, feed 100 MW over a line that is out 2 % of the time."""
    outage = {"mttf_h": 900, "mttr_h": 100}
    return build(
        generators=[unit("A", 1, 60, **outage), unit("B", 1, 60, **outage)],
        loads=[load(2, 100, voll_per_mwh=5000)],
        branches=[line("L", 1, 2, rate_mw=200, failure_rate_per_yr=8760 / 490, repair_h=10)],
        profile=profile,
    )


def triangle(rate_mw=40, **direct):
    """A unit at bus 1 and 90 MW at bus 3. Two thirds of any transfer takes the weak direct line."""
    return build(
        generators=[unit("G", 1, 200)],
        loads=[load(3, 90)],
        branches=[line("12", 1, 2), line("23", 2, 3), line("13", 1, 3, rate_mw=rate_mw, **direct)],
    )


def random_network(seed, buses=None, *, shifts=True, hours=0):
    """Parallel and radial lines, islands, tight ratings, taps, shifts, negative loads, several loads at a
    bus and tied values of lost load. Odd seeds use round figures, which makes for degenerate optima."""
    rng = np.random.default_rng(seed)
    count = buses or int(rng.integers(2, 13))

    def draw(low, high, step):
        value = rng.uniform(low, high)
        return float(np.ceil(value / step) * step) if seed % 2 else float(value)

    def outage():
        return {"mttf_h": rng.uniform(200, 2000), "mttr_h": rng.uniform(20, 200)}

    ends = [(int(rng.integers(max(0, bus - 6), bus)), bus) for bus in range(1, count) if rng.random() > 0.6 / count]
    ends += [tuple(rng.choice(count, 2, replace=False)) for _ in range(rng.integers(0, count))]
    ends += [ends[pick][::-1] for pick in rng.integers(0, len(ends), rng.integers(0, 3))] if ends else []
    branches = [
        line(
            f"L{index}",
            *pair,
            x_pu=draw(0.02, 0.3, 0.1),
            rate_mw=draw(10, 120, 20) if rng.random() < 0.9 else 0,
            tap=rng.choice([1, 1, 1, 0.95, 1.05]),
            shift_deg=rng.uniform(-8, 8) if shifts and rng.random() < 0.08 else 0,
            failure_rate_per_yr=rng.uniform(1, 20),
            repair_h=rng.uniform(10, 60),
        )
        for index, pair in enumerate(ends)
    ]
    loads = [
        {
            "id": f"D{index}",
            "bus": str(rng.integers(count)),
            "pd_mw": draw(5, 80, 20) * (-0.5 if rng.random() < 0.08 else 1),
            "voll_per_mwh": draw(1000, 4000, 1000),
        }
        for index in range(count)
    ]
    units = [unit(f"G{index}", rng.integers(count), draw(20, 130, 20), **outage()) for index in range(count)]
    return build(
        buses=[{"id": str(bus)} for bus in range(count)],
        generators=units,
        loads=loads,
        branches=branches,
        profile=rng.uniform(0.3, 1, hours),
    )


def random_states(case, seed, count, topologies=6):
    """Outages, deratings and load levels, on few enough topologies for active sets to be reused."""
    rng = np.random.default_rng(seed)
    available = rng.choice([0, 0.5, 1], (count, len(case.generators)), p=[0.15, 0.05, 0.8])
    out = rng.random((topologies, len(case.branches))) < min(0.15, 3 / max(len(case.branches), 1))
    scale = rng.choice([1, 1, 0.5, 0.8, 1.3], count)
    states = StateBatch(available, out[rng.integers(topologies, size=count)], scale, np.ones(count))
    if seed % 3 == 0:
        return replace(states, load_mw=case.loads.pd_mw * rng.choice([0, 0.7, 1, 1, 1.2], (count, len(case.loads))))
    return states


def shuffled(case, seed):
    rng = np.random.default_rng(seed)
    return replace(case, **{name: table.take(rng.permutation(len(table))) for name, table in case.tables().items()})


def random_ac_network(seed):
    """Small and meshed, with losses, charging, taps, a phase shift, shunts, tight ratings and loads that
    depend on the voltage."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 7))
    ends = [(bus, (bus + 1) % count) for bus in range(count)] + [rng.choice(count, 2, replace=False)]
    branches = [
        line(
            f"L{index}",
            *pair,
            x_pu=rng.uniform(0.05, 0.3),
            r_pu=rng.uniform(0.005, 0.05),
            b_pu=rng.uniform(0, 0.05),
            rate_mw=rng.uniform(40, 120),
            tap=rng.choice([1, 1, 0.98, 1.02]),
            shift_deg=rng.choice([0, 0, 0, 2]),
        )
        for index, pair in enumerate(ends)
    ]
    loads = [
        load(
            bus,
            mw,
            qd_mvar=mw * rng.uniform(0, 0.5),
            current_share=rng.choice([0, 0.3]),
            impedance_share=rng.choice([0, 0.4]),
        )
        for bus, mw in enumerate(rng.uniform(10, 80, count))
    ]
    units = [
        unit(f"G{bus}", bus, rng.uniform(80, 200), qmin_mvar=-40, qmax_mvar=rng.uniform(20, 80))
        for bus in rng.choice(count, 2, replace=False)
    ]
    shunts = [{"id": "S", "bus": "1", "gs_mw": 1, "bs_mvar": rng.uniform(-5, 15)}]
    return build(generators=units, loads=loads, branches=branches, shunts=shunts)


def with_links_zones_and_limits(case, seed):
    rng, rows = np.random.default_rng(seed), {name: table.rows() for name, table in case.tables().items()}
    ends = [rng.choice(case.buses.id, 2, replace=False) for _ in range(2)]
    rows["links"] = [
        {"id": f"D{n}", "from_bus": a, "to_bus": b, "max_mw": 30, "reverse_mw": 15, "loss_share": 0.03 * n}
        for n, (a, b) in enumerate(ends)
    ]
    first = rows["branches"][0]
    rows["shares"] = [
        {"zone": "Z", "bus": first[end], "share": share} for end, share in [("from_bus", 0.3), ("to_bus", 0.7)]
    ]
    rows["generators"].append(unit("GZ", "Z", 60))
    rows["loads"].append(load("Z", 35, voll_per_mwh=2000))
    rows["limits"] = [{"id": "I", "max_mw": 25, "min_mw": -10}]
    rows["limit_terms"] = [
        {"limit": "I", "bus": "Z", "weight": 0.6},
        {"limit": "I", "branch": rows["branches"][1]["id"], "weight": -0.5},
    ]
    return build(**rows)


def with_pockets(seed):
    """A ring with a chord, and hanging from it a radial load and a town on two lines that one alone cannot always feed.
    Outages are as rare as real ones, and the town has a load shape of its own."""
    rng = np.random.default_rng(seed)

    def rates():
        return {"failure_rate_per_yr": rng.uniform(0.3, 2), "repair_h": rng.uniform(5, 15)}

    ring = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]
    town_mw = rng.uniform(15, 30)
    branches = [line(f"R{n}", *ends, rng.uniform(0.1, 0.3), rng.uniform(70, 130), **rates()) for n, ends in enumerate(ring)]
    feeder_mw = town_mw * rng.uniform(0.7, 1.05)
    branches += [line(f"T{n}", rng.integers(1, 5), 5, 0.2, feeder_mw * 1.2**n, **rates()) for n in range(2)]
    branches.append(line("S", rng.integers(1, 5), 6, **rates()))
    units = [
        unit(f"G{n}", bus, float(rng.integers(35, 75)), mttf_h=rng.uniform(1500, 4000), mttr_h=50)
        for n, bus in enumerate([1, 1, 1, 2, 2, 4])
    ]
    sizes_mw = rng.uniform(0.5, 1, 3)
    sizes_mw *= (sum(one["pmax_mw"] for one in units) * rng.uniform(0.55, 0.7) - town_mw) / sizes_mw.sum()
    loads = [load(bus, mw) for bus, mw in zip((2, 3, 4), sizes_mw, strict=True)]
    return build(
        buses=[{"id": str(bus), "area": "east" if bus in (3, 5) else "west"} for bus in range(1, 7)],
        generators=units,
        loads=[*loads, load(5, town_mw, series="town"), load(6, rng.uniform(1, 8))],
        branches=branches,
        profile=rng.beta(4, 2, 96),
        series={"town": rng.beta(3, 3, 96)},
    )
