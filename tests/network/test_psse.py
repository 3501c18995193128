"""The RAW reader, and .con files."""

import math

import numpy as np
import pytest

import adequa
from adequa.model.states import StateBatch
from adequa.network import ac
from tests.network.samples import MATPOWER, notes, raw, read, refusal, row

RAW = raw()
THREE_WINDINGS = """2, 3, 4, 'T1', 1, 2, 1, 0, 0, 2, ' ', {status}
0, 0.10, 100, 0, 0.08, 50, 0, 0.07, 50, 1.02, -3
1.01, 0, 0, 300
1.02, 0, 0, 200
1.03, 0, 30, 100"""
LINE_COMMUTATED = """'DC 1', {mode}, 10, {setting}, 500, 0, {compounding}
1, 2, 20, 20, 0, 0, 230, 1, 1
3, 2, 18, 18, 0, 0, 115, 1, 1"""


@pytest.mark.parametrize("version", range(29, 36))
def test_every_version_gives_the_values_as_written(version):
    case = read(raw(version))
    assert row(case.buses, "3").items() >= {"type": 1, "area": "7", "base_kv": 115, "vm_pu": 1.01, "va_deg": 0}.items()
    assert row(case.loads, "3_1").items() >= {"bus": "3", "pd_mw": 80, "qd_mvar": 20}.items()
    unit = {"pg_mw": 80, "qmax_mvar": 60, "qmin_mvar": -40, "vset_pu": 1.02, "pmax_mw": 150, "pmin_mw": 20}
    assert row(case.generators, "G1_A").items() >= unit.items()
    line = {"x_pu": 0.1, "b_pu": 0.02, "rate_mw": 100, "rate_long_mw": 110, "rate_short_mw": 120, "length_mi": 25}
    assert row(case.branches, "L1_2_1").items() >= (line | {"to_bus": "2", "in_service": True}).items()
    transformer = {"x_pu": 0.05, "tap": 1.05, "tap_min": 0.9, "tap_max": 1.1, "rate_mw": 90, "rate_short_mw": 99}
    assert row(case.branches, "T2_3_1").items() >= transformer.items()
    assert (list(case.shunts.gs_mw), list(case.shunts.bs_mvar)) == ([1.5, 0], [12, 10])
    assert row(case.shunts, "SW3_1").items() >= {"bs_min_mvar": -10, "bs_max_mvar": 30, "bs_steps": 4}.items()


@pytest.mark.parametrize(
    "text",
    [
        RAW.replace(", ", " "),
        RAW.replace(", ", "\t"),
        RAW.replace("\n", "\r\n"),
        RAW.replace("\n", "\r"),
        RAW.replace("'", '"'),
        RAW.removesuffix("Q\n"),
        RAW.replace("'BUS 2'", "'O'HARE, A/B'"),
        RAW.replace("\n0\n", " / a remark, it's\n0 / END\n@! a heading\n\n"),
        RAW.replace("0.01, 0.1,", "1.0D-2, .1E0,"),
        RAW.replace("3, '1 ', 1, 1, 1, 80, 20, 0, 0, 0, 0, 1", "3,,,,, 80, 20"),
        RAW.replace(", 33 / a sample", " / PSS(R)E-33.4"),
        RAW.replace(", 33 /", ", 34 /"),
        raw(35).replace("GENERAL, THRSHZ=0.0001\n0\n", ""),
        raw(34).replace("1, 1, 25\n0\n0\n", "1, 1, 25\n0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA\n"),
    ],
    ids=range(14),
)
def test_other_ways_of_writing_give_the_same_case(text):
    assert read(text).hash == read(RAW).hash


@pytest.mark.parametrize(
    ("codes", "magnetising", "impedance", "windings"),
    [
        ("1, 1, 1", "0.003, -0.004", "0.015, 0.02, 100", "1.1, 0\n0.96, 0"),
        ("2, 2, 1", "0.003, -0.004", "0.03, 0.04, 200", "253, 0\n110.4, 0"),
        ("3, 3, 2", "300e3, 0.0025", "6e6, 0.05, 200", "1.1, 0\n0.96, 0"),
        ("3, 2, 2", "363e3, 0.003025", "0.03, 0.04, 200", "1, 253\n0.92, 120"),
    ],
)
def test_every_winding_impedance_and_magnetising_code(codes, magnetising, impedance, windings):
    case = read(raw(transformer=f"2, 3, 0, '1', {codes}, {magnetising}\n{impedance}\n{windings}"))
    # Ratios of 1.1 and 0.96, with 0.015 + 0.02j pu between them.
    y, at, series = ac.admittances(case), case.branches.position["T2_3_1"], 1 / (0.015 + 0.02j)
    assert [y.from_from[at], y.from_to[at], y.to_to[at]] == pytest.approx(
        [series / 1.1**2, -series / (1.1 * 0.96), series / 0.96**2]
    )
    shunt = row(case.shunts, "T2_3_1_from")
    assert (shunt["bus"], shunt["gs_mw"], shunt["bs_mvar"]) == ("2", pytest.approx(0.3), pytest.approx(-0.4))


@pytest.mark.parametrize(("status", "live"), [(0, "000"), (1, "111"), (2, "101"), (3, "110"), (4, "011")])
def test_three_windings_make_a_star(status, live):
    case = read(raw(transformer=THREE_WINDINGS.format(status=status)))
    legs = case.branches.take(np.arange(1, 4))
    # On 100 MVA the pairs have 0.10, 0.16 and 0.14 pu.
    assert legs.x_pu == pytest.approx([0.04, 0.06, 0.10])
    assert (list(legs.tap), list(legs.shift_deg), list(legs.rate_mw)) == (
        [1.01, 1.02, 1.03],
        [0, 0, 30],
        [300, 200, 100],
    )
    assert "".join(str(int(flag)) for flag in legs.in_service) == live
    assert len(case.in_service().buses) == 4 + bool(status)


@pytest.mark.parametrize(("status", "leader"), [(1, "T2_3_4_T1_w1"), (4, "T2_3_4_T1_w2")])
def test_three_windings_fail_as_one(status, leader):
    case = read(raw(transformer=THREE_WINDINGS.format(status=status)), typical_outages=True).in_service()
    assert [name for name in case.components.id[case.components.failure_rate > 0] if name[0] == "T"] == [leader]
    state = StateBatch.with_outages(case, 1, np.array([0]), np.array([case.components.position[leader]]))
    assert list(state.branch_out[0]) == [name[0] == "T" for name in case.branches.id]


@pytest.mark.parametrize(
    ("version", "table", "impedance"),
    [(33, "1, 0.9, 0.8, 1.1, 1.2, 0, 0", 0.055j), (35, "1, 0.9, 0.8, 0\n1.1, 1.2, 0.4, 0, 0, 0", 0.05j * (1.1 + 0.3j))],
)
def test_impedance_correction_is_read_at_the_present_ratio(version, table, impedance):
    branch = row(read(raw(version, correction=table).replace("33, 0\n1, 0", "33, 1\n1, 0")).branches, "T2_3_1")
    assert complex(branch["r_pu"], branch["x_pu"]) == pytest.approx(impedance)


def test_the_parts_of_a_load_follow_the_voltage_each_in_its_way():
    case = read(raw(34, load="3, '1', 1, 1, 1, 50, 10, 20, 4, 10, -2, 1, 1, 0, 7, 1, 1\n3, '2', 0, 1, 1, 99"))
    parts = zip(case.loads.pd_mw, case.loads.qd_mvar, case.loads.current_share, case.loads.impedance_share, strict=True)
    assert list(parts) == [(50, 10, 0, 0), (20, 4, 1, 0), (10, 2, 0, 1), (-7, -1, 0, 0)]
    assert "Loads not in service, left out: 3_2" in notes(case)


def test_switching_devices_join_buses_and_do_not_fail():
    devices = "\n".join(f"3, 4, '{name}', 0.0001, 75, {'0, ' * 10}60, {on}, 1, 1, 2" for name, on in ["A1", "B0"])
    case = read(raw(35, switch=devices, load="4, '1', 1, 1, 1, 80"), typical_outages=True)
    assert adequa.evaluate(case).shed_mw == pytest.approx(5)
    assert case.components.failure_rate[case.components.position["S3_4_A"]] == 0
    assert "rating sets past the third, which are not used: S3_4_A" in notes(case)


@pytest.mark.parametrize(
    ("mode", "setting", "compounding", "sent_mw", "received_mw"),
    [(1, 50.1, 0, 50.1, 50), (1, -50, 0, 50.1, 50), (2, 100, 0, 50.1, 50), (1, 50, 10, 50, 49.9)],
)
def test_a_dc_line_carries_its_schedule(mode, setting, compounding, sent_mw, received_mw):
    # 100 A through 10 ohms loses 0.1 MW.
    link = row(read(raw(dc=LINE_COMMUTATED.format(**locals()))).links, "DC_DC_1")
    assert [link["p_mw"], link["max_mw"], link["reverse_mw"]] == pytest.approx([sent_mw, sent_mw, 0])
    assert link["p_mw"] * (1 - link["loss_share"]) == pytest.approx(received_mw)
    # With no commutating reactance, the power factor's angle is the firing or extinction angle.
    drawn = [sent_mw * math.tan(math.radians(20)), received_mw * math.tan(math.radians(18))]
    assert [-link["from_mvar"], -link["to_mvar"]] == pytest.approx(drawn)


def test_a_voltage_source_line_may_run_in_reverse():
    ends = "1, 2, 1, 40, 1, 100, 0, 0, 70, 0\n3, 1, 1, 200, 1, 200, 0, 0, 90, 0"
    link = row(read(raw(vsc=f"'V', 1, 0\n{ends}")).links, "VSC_V")
    assert [link["p_mw"], link["loss_mw"], link["max_mw"]] == pytest.approx([-40.3, 0.3, 70])


def test_what_is_not_modelled_is_named():
    text = raw(
        facts="'STATCOM', 2, 0, 1",
        multi_terminal="'MT', 1, 1, 1, 1\n1, 2\n1, 1\n1, 2",
        gne="'G', 'MODEL', 1, 2, 2, 1, 0\n1, 1, 1\n0, 0.5\n0",
        machine="3, '1', 1, 1, 2, 1, 1, 1, 1, 1, 5, 0, 2, 4.5",
    )
    case = read(text)
    for part in ("FACTS devices: STATCOM", "multi-terminal DC lines: MT", "GNE devices: G", "as loads; their losses"):
        assert part in notes(case)
    assert list(case.loads.pd_mw) == [80, 4.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (raw(generator="").replace("0, 100.0, 33", "1, 100.0, 33"), "line 1: IC: the file holds changes"),
        (RAW.replace(", 33 /", ", 37 /"), "line 1: REV: is 37; versions 29 to 36"),
        (RAW.replace("80, 20", "8O, 20"), "line 9: PL: '8O' is not a number"),
        (RAW.replace("3, '1 ', 1, 1, 1", "9, '1 ', 1, 1, 1"), "line 9: bus: there is no bus 9"),
        (RAW.replace("3, '1 ', 1, 1, 1", "'BUS 3', '1 ', 1, 1, 1"), "with bus numbers, not names"),
        (RAW.replace("'A '", "'A "), "line 13: a quote is not closed"),
        (RAW.replace("1, 1, 100, 150", "1, 100, 150"), "line 13: STAT: must be from 0 to 1, not 100"),
        (RAW.replace("'1 ', 1, 1, 1, 0, 0, 2", "'1 ', 4, 1, 1, 0, 0, 2"), "line 17: CW: must be from 1 to 3"),
        (RAW.replace("33, 0\n1, 0", "33, 5\n1, 0"), "line 19: TAB: there is no impedance correction table 5"),
        (RAW[: RAW.index("1.05, 0, 0")], "the transformer record is cut short"),
        (RAW[: RAW.index(", 0.02")], "line 15: the file ends inside the branch data"),
        (RAW[: RAW.index("1, -2")], "ends before its transformer data"),
        (raw(35).replace(", 35 /", ", 33 /"), "line 4: I: 'GENERAL' is not a number"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_could_be_misread_is_refused_with_its_line(text, message):
    assert message in refusal(text)


def test_a_file_that_stops_between_sections_says_so():
    assert "ends after its transformer data" in notes(read(RAW[: RAW.index("\n1, 0\n0\n") + 8]))


def test_a_con_file_names_components_by_their_buses():
    text = """/* made by hand
    CONTINGENCY 'Line and unit'   / two at once
     OPEN BRANCH FROM BUS 2 TO BUS 1 CKT '1 '
     remove machine A from bus 1
    END
    COM the transformer
    CONTINGENCY T
     TRIP LINE FROM BUS 4 TO BUS 2 TO BUS 3 CIRCUIT T1
    END
    CONTINGENCY BUS-1
     DISCONNECT BUS 1
    END
    CONTINGENCY SHED
     DISCONNECT BUS 1
     DECREASE BUS 3 LOAD BY 5 MW
    END
    END
    """
    case = read(raw(transformer=THREE_WINDINGS.format(status=1)), contingencies=text)
    assert dict(zip(case.contingencies.id, case.contingencies.members, strict=True)) == {
        "Line and unit": "L1_2_1;G1_A",
        "T": "T2_3_4_T1_w1;T2_3_4_T1_w2;T2_3_4_T1_w3",
        "BUS-1": "G1_A;L1_2_1",
    }
    assert "not just outages: SHED" in notes(case)


def test_without_circuit_ids_parallel_branches_are_counted():
    case = read(MATPOWER, contingencies="CONTINGENCY A\nOPEN LINE FROM BUS 20 TO BUS 1 CKT 2\nEND\n")
    assert list(case.contingencies.members) == ["L2"]


def test_contingencies_may_be_a_table():
    case = read(RAW, contingencies="id,members,failure_rate_per_yr,repair_h\nC,L1_2_1;T2_3_1,0.5,8\n")
    assert case.contingencies.rows() == [
        {"id": "C", "members": "L1_2_1;T2_3_1", "failure_rate_per_yr": 0.5, "repair_h": 8}
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CONTINGENCY A\nOPEN LINE FROM BUS 1 TO BUS 2 CKT 2\nEND", "line 2: the case has no branch 1-2 circuit 2"),
        ("CONTINGENCY A\nOPEN THE DOOR\nEND", "line 2: cannot read"),
        ("CONTINGENCY A\nREMOVE UNIT A FROM BUS 1", "line 1: contingency A has no END"),
        ("id,members\nC,L9\n", "line 2: members: there is no component L9"),
    ],
)
def test_a_faulty_list_is_refused_with_its_line(text, message):
    assert message in refusal(RAW, contingencies=text)
