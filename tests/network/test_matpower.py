"""The MATPOWER reader, and outage tables."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adequa
from adequa.network.readers import read_case
from adequa.network.readers.text import File
from tests.support.reference import shared

CASE = """function mpc = small  % it's a comment
mpc.version = '2';
mpc.baseMVA = 50;
%{
mpc.baseMVA = 7;
%}
mpc.bus = [
    1   3   0    0  0  0   1 1 0 230 1 1.1 0.9;  % slack
    20, 1, 90, 30, 0, 5, 2, 1, 0, 230, 1, 1.1, 0.9
    30  4   7    0  0  0   1 1 0 230 1 ...
        1.1 0.9;
];
mpc.gen = [1 60 0 Inf -Inf 1.02 100 1 1e2 10; 20 0 0 5 -5 1 100 0 40 0];
mpc.branch = [
    1 20 0.01 0.1 0.02 70 80 90 0    0 1 -360 360;
    1 20 0.01 0.1 0    0  0  0  0.98 2 0 -360 360;
];
mpc.gencost = [2 0 0 2 12.5 3 0; 2 0 0 3 0.1 20 0];
mpc.bus_name = {'50% {load}'; 'it''s'; "x"};
"""
OUTAGES = "id,mttf_h,mttr_h,failure_rate_per_yr,repair_h\nG1,,,8.76,250\nL1,876,87.6,,\n"


def read(text=CASE, outages=OUTAGES):
    outage_file = None if outages is None else File("outages.csv", outages.encode())
    return read_case("small", [File("small.m", text.encode())], outage_file)


def test_values_arrive_as_written():
    case = read()
    assert (case.base_mva, list(case.buses.id), list(case.buses.area)) == (50, ["1", "20", "30"], ["1", "2", "1"])
    assert (list(case.loads.pd_mw), list(case.shunts.bs_mvar)) == ([90, 7], [5])
    assert (list(case.generators.pmax_mw), list(case.generators.in_service)) == ([100, 40], [True, False])
    assert (list(case.generators.cost_c2), list(case.generators.cost_c1)) == ([0, 0.1], [12.5, 20])
    assert (list(case.branches.ratio), list(case.branches.shift_deg)) == ([1, 0.98], [0, 2])
    assert case.components.unavailability == pytest.approx([0.2, 0, 1 / 11, 0])


def test_a_study_runs_on_it():
    # With both in, the line holds back 20 MW; otherwise all 90 MW are lost.
    both_in = 0.8 * 10 / 11
    edns_mw = adequa.run(read(), method="enumerate").system.edns_mw.value
    assert edns_mw == pytest.approx(20 * both_in + 90 * (1 - both_in))


def test_without_outage_data_only_a_study_is_refused():
    case = read(outages=None)
    assert adequa.evaluate(case).shed_mw == pytest.approx(20)
    with pytest.raises(adequa.InputError, match="outage_data"):
        adequa.run(case)


def test_a_generator_that_only_consumes_is_a_load():
    case = read(CASE.replace("100 0 40 0", "100 1 -5 -8"))
    assert adequa.inspect(case).load_mw == 95


def test_equipment_that_is_not_modelled_is_named():
    assert "not modelled: storage" in read(CASE + "mpc.storage = [1 20 1];", None).notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE.replace("0.98 2 0", "0.98 0"), "line 16: branch: the row has 12 columns, not 13"),
        (CASE.replace("20, 1, 90,", "20, 1, NaN,"), "line 9: pd_mw: is not a number"),
        (CASE.replace("[1 60", "[5 60"), "line 13: bus: there is no bus 5"),
        (CASE[: CASE.index("mpc.branch")], "branch: is missing"),
        (CASE[: CASE.index("0.98")], "line 14: cannot read"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_is_not_understood_is_refused_with_its_line(text, message):
    with pytest.raises(adequa.InputError) as caught:
        read(text)
    assert message in str(caught.value)


def test_an_outage_table_reports_all_its_problems():
    table = "id,mttf_h,mttr_h,failure_rate_per_yr\nG9,10,1,\nG1,10,,\nG2,10,1,3\nL1,10,1,\nL1,10,1,\nL2,-1,1,\n"
    with pytest.raises(adequa.InputError) as caught:
        read(outages=table)
    found = [(problem.where[-1], problem.field) for problem in caught.value.problems]
    assert found == [("2", "id"), ("3", "mttr_h"), ("4", "failure_rate_per_yr"), ("6", "id"), ("7", "mttf_h")]


def test_components_that_the_table_leaves_out_are_named():
    assert "Branches that never fail: L1." in adequa.inspect(read(outages="id,mttf_h,mttr_h\nG1,10,1\n")).warnings


@given(st.integers(0, len(CASE)), st.integers(0, 8), st.text("0123456789 ;,[]{}'%.e-\n", max_size=3))
def test_a_damaged_file_gives_a_case_or_a_located_problem(at, length, junk):
    try:
        case = read(CASE[:at] + junk + CASE[at + length :], None)
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert not adequa.evaluate(case).failed


@pytest.mark.parametrize(
    ("name", "buses", "generators"),
    [("case2", 2, 1), ("case3", 3, 3), ("case14", 14, 5), ("case89pegase", 89, 12), ("case_ACTIVSg200", 200, 38)],
)
def test_real_files_open(name, buses, generators):
    summary = adequa.inspect(shared(f"formats/{name}.m"))
    assert (summary.buses, summary.generators) == (buses, generators)
