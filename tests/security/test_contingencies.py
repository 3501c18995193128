from dataclasses import replace
from itertools import combinations

import pytest
from pytest import approx

import adequa
from tests.fuzz.checks import as_case
from tests.fuzz.systems import random_system
from tests.support.networks import build, line, load, radial_pair, random_network, triangle, unit

OVERLOAD = 1


def overloads(*violations):
    return {one.element: one.value for own in violations for one in own if one.kind == OVERLOAD}


def by_id(case, **options):
    return {one.id: one for one in adequa.contingencies(case, **options).contingencies}


def test_by_hand():
    found = by_id(triangle(70))
    assert overloads(found["12"].violations) == approx({"13": 90})
    assert (found["12"].shed_mw, found["12"].cleared) == (approx(20), False)
    assert not found["12"].HasField("probability")
    cut = by_id(radial_pair())["L"]
    assert (cut.islands, cut.consequential_mw, cut.probability) == (2, 100, approx(0.02))
    worse = by_id(triangle(40))["12"]
    assert not worse.violations and overloads(worse.worsened) == approx({"13": 90})


def test_redispatch_between_by_hand():
    """With one of three 40 MW lines out, the far unit falls from 100 to 80 MW, which the last line then carries."""
    case = build(
        generators=[unit("far", 1, 200, pg_mw=100), unit("near", 2, 200, pg_mw=0)],
        loads=[load(2, 100)],
        branches=[line(name, 1, 2, rate_mw=40) for name in "ABC"],
    )
    assert overloads(by_id(case, order=2)["A + B"].violations) == approx({"C": 100})
    assert overloads(by_id(case, redispatch_between=True)["A then B"].violations) == approx({"C": 80})


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [lambda seed: random_network(seed, 5), lambda seed: as_case(random_system(seed))])
def test_singles_and_pairs_equal_a_fresh_solve(make, seed):
    from adequa.evaluation.violations import violations
    from adequa.options.messages import options_from_keywords
    from adequa.options.resolution import resolve
    from adequa.wire.settings import as_studied, system_for
    from adequa.wire.states import in_their_hour, state_from_message, state_with

    given = make(seed)
    options = resolve(options_from_keywords(), given)
    case = as_studied(given, options)
    analysis = adequa.contingencies(given, order=2, flows_only=True)
    found = {frozenset(one.out): overloads(one.violations) for one in analysis.contingencies}
    singles = [one.id for one in analysis.contingencies if one.order == 1]
    standing = overloads(analysis.base_case.violations)
    for out in [*combinations(singles, 1), *combinations(singles, 2)]:
        state = in_their_hour(case, state_from_message(case, state_with(out), ""), options, at_peak=True)
        fresh, unit_mw = violations(system_for(case, options), state)
        # The fresh solve leaves a negative load's surplus, or a cut-off share of a zone, to a reference bus.
        lacking_mw = state.demand_mw(case).sum() - unit_mw.sum()
        if ((case.loads.pd_mw < 0).any() and abs(lacking_mw) > 1e-6) or (len(case.shares) and len(out) > 1):
            continue
        expected = {one.element: one.value for one in fresh if one.kind == "OVERLOAD"}
        branches = set(case.branches.id) - set(standing)
        mine = {name: mw for name, mw in found.get(frozenset(out), {}).items() if name in branches}
        assert mine == approx({name: mw for name, mw in expected.items() if name in branches}, abs=1e-3), out


def test_ac_equals_the_plain_power_flow(rts79):
    """With a dispatch of its own, so that the reference bus takes the losses in both."""
    rts79 = replace(rts79, generators=replace(rts79.generators, pg_mw=0.85 * rts79.generators.pmax_mw))
    found = by_id(rts79, model="ac", flows_only=True, vmin=1.9, vmax=2, rating_scale=1)
    base = {bus.bus: bus.vm_pu for bus in adequa.power_flow(rts79).buses}
    compared = 0
    for name in rts79.branches.id[:9]:
        flow = adequa.power_flow(rts79, [name])
        expected = {bus.bus: bus.vm_pu for bus in flow.buses if bus.vm_pu < base[bus.bus] - 0.005}
        assert {one.element: one.value for one in found[name].worsened if one.unit == "pu"} == approx(
            expected, abs=1e-6
        )
        compared += len(expected)
    assert compared


@pytest.mark.parametrize("name", ["case14", "case57", "case_ACTIVSg2000"])
def test_ac_equals_pypowsybl(name):
    pytest.importorskip("pypowsybl")
    from benchmarks.contingencies import against_pypowsybl

    _, errors_pu, errors_mva = against_pypowsybl(name, 10)
    assert len(errors_pu) == 10
    assert max(errors_pu) < 1e-5
    assert max(errors_mva) < 1e-2


@pytest.mark.parametrize("options", [{"order": 3}, {"model": "zonal"}, {"only": "nothing"}, {"listed": True}])
def test_bad_input_names_its_field(rbts, options):
    with pytest.raises(adequa.InputError, match=f"^{next(iter(options))}: "):
        adequa.contingencies(rbts, **options)


def test_files(tmp_path):
    analysis = adequa.contingencies(triangle(70))
    for name in ("a.csv", "a.html", "a.xlsx"):
        adequa.write_contingencies(analysis, tmp_path / name, view="element")
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith('"overload","13",')
    assert "90.0 MW" in (tmp_path / "a.html").read_text()


def test_a_warning_names_the_hour_of_a_peak_above_the_case_s_own_load():
    def about_the_peak(profile, **options):
        return [one for one in adequa.contingencies(radial_pair(profile), **options).warnings if "--hour" in one]

    (warning,) = about_the_peak([0.5, 1.1, 0.9])
    assert "100.0 MW" in warning and "110.0 MW; give --hour 2 " in warning
    assert not about_the_peak([0.5, 1.1, 0.9], hour=2)
    assert not about_the_peak([0.5, 1.0, 0.9])
    assert not about_the_peak([])
