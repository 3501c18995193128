"""PSS/E's .mon files. The branches of each statement are picked by hand from the sketch below."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adequa
from adequa.analyses import registry
from adequa.execution.local import local_runner
from adequa.formats.readers.limits import MOST_LINES
from adequa.formats.readers.monitored import read_mon, with_mon_files_read
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from tests.network.samples import as_file, raw, read
from tests.network.test_damage import JUNK, damaged, zipped
from tests.network.test_exchange import RAW_36, SECTIONS
from tests.network.test_psse import THREE_WINDINGS

# Bus 1 has the unit, and each spur 30 MW of load. Area 1 is buses 1 and 2; zone 5 is buses 1 and 3.
#   L1 and L2: 1-2 at 230 kV, 10 MW each      L3: 1-3 at 230 kV, 25 MW, to area 2      L4: 1-4 to 115 kV, 27 MW, area 3
SPURS = """mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 5 1.1 0.9; 2 1 30 0 0 0 1 1 0 230 6 1.1 0.9
           3 1 30 0 0 0 2 1 0 230 5 1.1 0.9; 4 1 30 0 0 0 3 1 0 115 6 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 10 0 0 0 0 1; 1 2 0 0.1 0 10 0 0 0 0 1; 1 3 0 0.1 0 25 0 0 0 0 1; 1 4 0 0.1 0 27 0 0 0 0 1];
"""
SUB = "SUBSYSTEM 'MY ZONE'\n ZONE 5\nEND\nEND\n"
MON = """COM a study
MONITOR VOLTAGE RANGE SUBSYSTEM 'MY ZONE' 0.95 1.05
MONITOR BRANCHES IN SUBSYSTEM 'MY ZONE'
MONITOR INTERFACE 'WEST' RATING 5 MW
 1 2 1
END
MONITOR BRANCHES
 4 1
 1 9
END
END
"""


def chosen(text, network=SPURS):
    return read_mon(read(network), as_file("a.zip", zipped({"a.mon": text, "a.sub": SUB * (network == SPURS)})))


@pytest.fixture
def folder(tmp_path):
    for name, text in {"grid.m": SPURS, "a, b.MON": MON, "study.sub": SUB}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MONITOR ALL BRANCHES", "L1 L2 L3 L4"),
        ("monitor lines in area 1 / both ends", "L1 L2"),
        ("MONITOR BRANCHES IN AREAS 1 2", "L1 L2 L3"),
        ("BRANCHES IN ZONE 5", "L3"),
        ("MONITOR BRANCHES IN KVRANGE 200 300", "L1 L2 L3"),
        ("MONITOR TIES FROM SUBSYSTEM 'MY ZONE'", "L1 L2 L4"),
        ("MONITOR TIES FROM AREA 1", "L3 L4"),
        ("MONITOR TIES FROM AREA 3 TO AREA 1", "L4"),
        ("MONITOR TIES FROM AREA 1 TO AREAS 2 3 IN KVRANGE 200 999", "L3"),
        ("MONITOR BRANCH FROM BUS 2 TO BUS 1 CKT '2 '", "L2"),
        ("MONITOR BRANCHES\n1 2\n3, 1, '1'\nEND\nMONITOR LINE FROM BUS 1 TO BUS 4", "L1 L3 L4"),
        ("MONITOR BRANCHES IN AREA 1\nSKIP\n1 TO 2 CKT 1\nEND", "L2"),
        ("SUBSYSTEM LOW\nBUS 1\nBUS 4\nEND\nEND\nMONITOR BRANCHES IN SYSTEM LOW", "L4"),
    ],
)
def test_what_each_statement_monitors(text, expected):
    assert chosen(text)[0] == expected.split()


@pytest.mark.parametrize(
    ("network", "text", "expected"),
    [
        (SECTIONS, "MONITOR BRANCH FROM BUS 1 TO BUS 2 CKT &1", "L1_4_1 L4_2_1"),
        (SECTIONS, "MONITOR BRANCHES IN BUSES 1 2", "L1_4_1 L4_2_1"),
        (RAW_36, "MONITOR BREAKERS IN KV 230", "S1_2_@1"),
        (raw(transformer=THREE_WINDINGS.format(status=1)), "BRANCHES\n2 3 4 T1\nEND", "w1 w2 w3"),
    ],
    ids=["sections by name", "sections by their ends", "breakers", "windings"],
)
def test_elements_of_a_raw_file(network, text, expected):
    assert [name.removeprefix("T2_3_4_T1_") for name in chosen(text, network)[0]] == expected.split()


def test_what_is_not_applied_is_named():
    ids, notes = chosen("MONITOR BRANCHES IN AREA 8\n" + MON + "MONITOR ALL BRANCHES\n")
    assert ids == ["L3", "L4"]
    for part in ("applied: WEST", "VOLTAGE RANGE", "no branch 1-9", "find no branch", "line 13 and what follows"):
        assert part in "\n".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MONITOR BRANCHES IN SUBSYSTEM EAST", "line 1: subsystem EAST is not defined"),
        ("MONITOR BRANCHES IN AREA 1 2", "line 1: cannot read '2'"),
        ("MONITOR BRANCH FROM BUS 'ELM 230' TO BUS 'OAK 230'", "buses by number"),
        ("MONITOR INTERFACE A\n1 2\nMONITOR INTERFACE B\n1 3\nEND", "line 1: .* has no END"),
        ("INCLUDE other.mon", "in the same folder"),
        ("MONITOR VOLTAGE RANGE ALL BUSES 0.9 1.1", "monitors no branch"),
        ("\n" * (MOST_LINES + 1), "limit of 5,000,000 lines"),
        ("".join(f"BRANCHES IN AREA {area}\n" for area in range(2001)), "limit of 2,000 selections"),
    ],
    ids=lambda text: text.strip()[:30],
)
def test_a_doubtful_file_is_refused(text, message):
    with pytest.raises(adequa.InputError, match=message):
        chosen(text)


def test_studies_take_the_file(folder):
    path = folder / "a, b.MON"
    case = adequa.load_case(folder / "grid.m", typical_outages=True)
    # L3 leaves 5 MW short, L4 3 MW, and L1 with L2 10 MW.
    assert adequa.evaluate(folder / "grid.m", monitored=path).shed_mw == pytest.approx(8)
    assert adequa.evaluate(case, monitored=[str(path), "L1"]).shed_mw == pytest.approx(18)
    result = adequa.run(case, monitored=path, method="enumerate", order=1, workers=1).message
    assert (result.options.monitored, "not applied: WEST" in str(result.warnings)) == ("L3,L4", True)
    analysis = adequa.contingencies(case, monitored=path, flows_only=True)
    assert (analysis.request.options.monitored, "not applied: WEST" in str(analysis.warnings)) == ("L3,L4", True)
    assert "not applied: WEST" in str(adequa.accredit(case, monitored=path, samples=200, workers=1).warnings)
    request = ClearMarketRequest(options={"monitored": "a.mon"}, intervals=[{}])
    with local_runner(1) as runner, pytest.raises(adequa.InputError, match="never by a server"):
        registry.named("market").respond(runner, case, request)


def test_all_branches_need_no_list(tmp_path):
    (path := tmp_path / "all.mon").write_text("MONITOR ALL BRANCHES\nEND\n")
    assert with_mon_files_read(read(SPURS), {"monitored": path})[1] == {"monitored": None}


def test_ties_of_a_con_file_lead_where_it_says():
    assert list(read(SPURS, contingencies="SINGLE TIE FROM AREA 1 TO AREA 3").contingencies.members) == ["L4"]


@settings(max_examples=80)
@given(place=st.integers(0, 10_000), length=st.none() | st.integers(0, 6), junk=JUNK)
def test_a_damaged_file_gives_branches_or_a_located_problem(place, length, junk):
    try:
        ids, _ = chosen(damaged(f"TIES FROM AREA 1 TO AREA 2 IN KV 230\n{MON}".encode(), place, length, junk))
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert set() < set(ids) <= {"L1", "L2", "L3", "L4"}
