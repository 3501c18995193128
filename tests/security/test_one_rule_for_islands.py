"""`powerflow`, `evaluate`, `contingencies` and `cascade` agree on what an outage leaves live, and on how it balances.

The networks have ample units, links and lines, so that all load on a live island can be served. What is dead is found
here by a plain search of the graph.
"""

import numpy as np
import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, unit

OUTAGES_A_NETWORK = 6


def link(name, start, end, **cells):
    return {"id": name, "from_bus": str(start), "to_bus": str(end), "max_mw": 500, **cells}


def random_network(random):
    """A ring with two units, and further buses that each hang on an earlier one by a line, a link or both."""
    tables = {
        "generators": [unit("G0", 0, 500), unit("G1", 1, 500)],
        "branches": [line(f"R{bus}", bus, (bus + 1) % 3, 0.02) for bus in range(3)],
        "links": [],
        "loads": [load(2, 20, qd_mvar=2)],
    }
    for bus in range(3, 3 + random.integers(3, 7)):
        parent = random.integers(bus)
        tie = random.choice(["line", "link", "both", "both"])
        if tie != "link":
            tables["branches"].append(line(f"L{bus}", parent, bus, 0.02))
        if tie != "line":
            ends = (parent, bus) if random.random() < 0.7 else (bus, parent)
            cells = {"reverse_mw": random.choice([0, 500]), "loss_share": random.choice([0, 0.02])}
            tables["links"].append(link(f"K{bus}", *ends, **cells))
        if random.random() < 0.25:
            tables["generators"].append(unit(f"G{bus}", bus, 300))
        tables["loads"].append(load(bus, float(random.integers(2, 12)), qd_mvar=1))
    return tables


def dead_buses(tables, out):
    lines = [(row["from_bus"], row["to_bus"]) for row in tables["branches"] if row["id"] not in out]
    links = [row for row in tables["links"] if row["id"] not in out]
    ways = [*lines, *(ends[::-1] for ends in lines), *((row["from_bus"], row["to_bus"]) for row in links)]
    ways += [(row["to_bus"], row["from_bus"]) for row in links if row["reverse_mw"]]
    live = {row["bus"] for row in tables["generators"] if row["id"] not in out}
    while reached := {end for start, end in ways if start in live} - live:
        live |= reached
    return {"0", "1", *(row["bus"] for row in tables["loads"])} - live


def random_outages(random, tables):
    names = [row["id"] for table in ("generators", "branches", "links") for row in tables[table]]
    return [random.choice(names, random.integers(1, 4), replace=False).tolist() for _ in range(OUTAGES_A_NETWORK)]


@pytest.mark.parametrize("seed", range(15))
def test_the_four_commands_lose_the_same_load(seed):
    random = np.random.default_rng(seed)
    tables = random_network(random)
    outages = random_outages(random, tables)
    listed = [{"id": f"C{place}", "members": ";".join(out)} for place, out in enumerate(outages)]
    case = build(**tables, contingencies=listed)
    analyses = [adequa.contingencies(case, model=model, listed=True, workers=1) for model in ("dc", "ac")]
    for place, out in enumerate(outages):
        dead = dead_buses(tables, out)
        lost_mw = sum(row["pd_mw"] for row in tables["loads"] if row["bus"] in dead)
        flow = adequa.power_flow(case, out)
        assert flow.converged
        assert {bus.bus for bus in flow.buses if bus.vm_pu == 0} == dead
        for model, analysis in zip(("dc", "ac"), analyses, strict=True):
            outcome = adequa.evaluate(case, out, model=model)
            assert {bus.bus for bus in outcome.buses if bus.shed_mw > 1e-3} == dead - {"0", "1"}, (model, out)
            assert outcome.shed_mw == approx(lost_mw, abs=1e-3)
            found = next(one for one in analysis.contingencies if one.id == f"C{place}")
            assert (found.consequential_mw, found.shed_mw) == approx((lost_mw, lost_mw), abs=1e-3), (model, out)
            assert (found.converged, found.cleared) == (True, True)
            assert not found.violations, (model, out)
        assert adequa.cascade(case, out).shed_mw == approx(lost_mw, abs=1e-3), out


def test_the_random_networks_have_both_fed_and_dead_islands():
    """A load is fed through a link if it would be dead with every link out too."""
    fed = dead = 0
    for seed in range(15):
        random = np.random.default_rng(seed)
        tables = random_network(random)
        for out in random_outages(random, tables):
            lost = dead_buses(tables, out)
            dead += bool(lost)
            fed += dead_buses(tables, [*out, *(row["id"] for row in tables["links"])]) > lost
    assert min(fed, dead) >= 20


def behind_a_link(**cells):
    """Bus 2 takes 40 MW over a line, beside a link that is set to send 10 and loses a fifth."""
    return build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 40)],
        branches=[line("L", 1, 2, failure_rate_per_yr=1, repair_h=876)],
        links=[link("K", 1, 2, p_mw=10, loss_share=0.2) | cells],
    )


def test_a_feeder_takes_the_whole_load_and_its_losses():
    flow = adequa.power_flow(behind_a_link(), "L")
    assert flow.generators[0].p_mw == approx(40 / 0.8)
    assert any("converter holds the voltage" in warning for warning in flow.warnings)


@pytest.mark.parametrize("model", ["dc", "linear-ac", "ac"])
def test_a_feeder_that_is_too_small_sheds_load_that_is_not_consequential(model):
    case = behind_a_link(max_mw=30)
    outcome = adequa.evaluate(case, "L", model=model)
    assert outcome.shed_mw == approx(40 - 30 * 0.8, abs=1e-2)
    (shortage,) = outcome.violations
    assert (shortage.value, shortage.limit) == approx((40, 24))
    result = adequa.run(case, model=model, method="enumerate", workers=1)
    assert result.non_consequential.edns_mw.value == approx(16 / 11, rel=1e-3)
    if model != "linear-ac":
        (found,) = adequa.contingencies(case, model=model, only="L").contingencies
        assert (found.consequential_mw, found.shed_mw) == approx((0, 16), abs=1e-2)
        assert [(one.value, one.limit) for one in found.violations] == [approx((40, 24))]


@pytest.mark.parametrize("model", ["dc", "ac"])
def test_a_link_between_two_dead_islands_is_no_source(model):
    case = extended(
        build(
            generators=[unit("G", 1, 200)],
            loads=[load(2, 40), load(3, 5)],
            branches=[line("L", 1, 2, failure_rate_per_yr=1, repair_h=876)],
        ),
        links=[link("K", 2, 3)],
    )
    result = adequa.run(case, model=model, method="enumerate", workers=1)
    assert result.system.edns_mw.value == approx(45 / 11)
    assert result.non_consequential.edns_mw.value == 0
    assert adequa.contingencies(case, model=model, only="L").contingencies[0].consequential_mw == approx(45)


def test_a_negative_load_keeps_its_island_live_in_every_command():
    case = build(
        generators=[unit("G", 1, 200)],
        loads=[load(1, 60), load(2, 10), load(2, -30) | {"id": "farm"}],
        branches=[line("L", 1, 2)],
    )
    assert all(bus.vm_pu for bus in adequa.power_flow(case, "L").buses)
    assert adequa.cascade(case, "L").shed_mw == 0
    for model in ("dc", "ac"):
        assert adequa.evaluate(case, "L", model=model).shed_mw == approx(0, abs=1e-3)
        (found,) = adequa.contingencies(case, model=model, only="L").contingencies
        assert (found.consequential_mw, found.shed_mw) == approx((0, 0), abs=1e-3)


def test_evaluate_and_contingencies_see_the_same_flow_beside_a_link():
    """Of 100 MW, the link carries its 30 and two like lines share the rest. With one out, the other has 70."""
    case = build(
        generators=[unit("G", 1, 200)],
        loads=[load(2, 100)],
        branches=[line("A", 1, 2, rate_mw=60), line("B", 1, 2, rate_mw=60)],
        links=[link("K", 1, 2, p_mw=30)],
    )
    (found,) = adequa.contingencies(case, only="A").contingencies
    for violations in (found.violations, adequa.evaluate(case, "A").violations):
        assert [(one.element, one.value) for one in violations] == [("B", approx(70))]


def behind_a_small_link():
    """The link can send 30 MW, of which 27 arrive, to a load of 36 MW."""
    return build(
        generators=[unit("A", 1, 200), unit("B", 1, 200)],
        loads=[load(2, 50), load(3, 36)],
        branches=[line("L1", 1, 2), line("L2", 1, 2)],
        links=[{"id": "DC", "from_bus": "1", "to_bus": "3", "max_mw": 30, "loss_share": 0.1}],
    )


def test_a_power_flow_tells_of_a_feeder_above_its_limit():
    flow = adequa.power_flow(behind_a_small_link())
    assert (flow.links[0].from_mw, flow.links[0].to_mw) == pytest.approx((40, -36), abs=1e-5)
    assert any(warning.startswith("Links above their limit") for warning in flow.warnings)


@pytest.mark.parametrize("model", ["dc", "ac"])
def test_a_shortage_of_the_base_case_is_not_blamed_on_an_outage(model):
    analysis = adequa.contingencies(behind_a_small_link(), model=model, workers=1)
    assert [one.value - one.limit for one in analysis.base_case.violations] == pytest.approx([9])
    assert not any(one.violations for one in analysis.contingencies)


def test_the_outage_of_a_feeder_ranks_first():
    worst = adequa.rank(behind_a_small_link(), workers=1).outages[0]
    assert (worst.id, worst.islands) == ("DC", True)
