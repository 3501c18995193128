"""RAW 36, RAWX, other programs' contingency lists, and what their files leave unsaid."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.lists.companions import read_list
from adequa.formats.readers.powsybl import profiles
from adequa.formats.readers.row_limit import row_limit
from adequa.network.failures import outages_of
from adequa.selection.listed import left_out, listed_states
from tests.network.samples import MATPOWER, as_file, notes, raw, read, refusal, row
from tests.network.test_damage import JUNK, damaged, zipped

SECTIONS = raw(
    branch="1, 4, '1', 0, 0.1, 0, 99, 0, 0, 0, 0, 0, 0, 1, 1, 20\n4, 2, '1', 0, 0.1, 0, 99, 0, 0, 0, 0, 0, 0, 1, 1, 30",
    multi_section="1, 2, '&1', 1, 4",
).replace("'BUS 4', 20", "'BUS 4', 230")
RAW_36 = f"""0, 100, 36


0
1, 'A', 230, 3
2, 'B', 230, 1
3, 'C', 115, 1
0
3, '1', 1, 1, 1, 80, 20
0
0
'DROOP', 1, 1
0
1, '1', 80, 0, 99, -99, 1, 0, 0, 100, 0, 1, 0, 0, 1, 1, 100, 150, 0
0
'SET', 'A set', 75
0
1, 2, '1', 0, 0.1, 0, 'N', 60, {"0, " * 15}1, 0, 1, 25
0
1, 2, '@1', 0.0001, 'SET', 1
0
2, 3, 0, '1'
0, 0.05
1.05, 0, 0, 90
1
0
0
0
0
0
0
0
0
0
0
0
3, '1', 0, 0, 1, 1.05, 0.95, 0, 0, 100, ' ', 10, 'BANK', 1, 1, 10
0
Q
"""
TABLES = {
    "caseid": ("ic sbase rev", [0, 100, 36]),
    "bus": ("name ibus baskv ide", [["A", 1, 230, 3], ["B", 2, 230, None], ["C", 3, 115, 1]]),
    "load": ("ibus loadid ql pl", [[3, "1", 20, 80]]),
    "generator": ("ibus machid pg qt qb pt pb", [[1, "1", 80, 99, -99, 150, 0]]),
    "swdratset": ("rsetnam rate1", [["SET", 75]]),
    "acline": ("ibus jbus ckt xpu rate1 len", [[1, 2, "1", 0.1, 60, 25]]),
    "sysswd": ("ibus jbus ckt xpu rsetnam", [[1, 2, "@1", 0.0001, "SET"]]),
    "transformer": ("ibus jbus kbus x1_2 windv1 wdg1rate1 windv2", [[2, 3, 0, 0.05, 1.05, 90, 1]]),
    "swshunt": ("ibus modsw binit", [[3, 0, 10]]),
}
RAWX = json.dumps({"network": {name: {"fields": own.split(), "data": data} for name, (own, data) in TABLES.items()}})
CONTAB = """function chgtab = list
define_constants;
chgtab = [
1 0 CT_TBRCH 1 BR_STATUS CT_REP 0;
1 0 CT_TGEN 2 GEN_STATUS CT_REP 0;
2 0 CT_TBRCH 9 BR_STATUS CT_REP 0;
3 0 CT_TBRCH 1 RATE_A CT_REP 0;
];
"""
SUB = "SUBSYSTEM 'HIGH'\n JOIN\n  AREA 7\n  KVRANGE 200 300\n END\nEND\nEND\n"
AUTOMATIC = "SINGLE BRANCH IN SUBSYSTEM 'HIGH'\nSINGLE TIE FROM SUBSYSTEM 'HIGH'\nSINGLE UNIT IN AREA 7\nEND\n"


@pytest.mark.parametrize("text", [RAW_36, RAWX], ids=["RAW", "RAWX"])
def test_version_36_gives_the_values_as_written(text):
    case = read(text)
    assert dict(zip(case.branches.id, case.branches.rate_mw, strict=True)) == {
        "L1_2_1": 60,
        "S1_2_@1": 75,
        "T2_3_1": 90,
    }
    assert (row(case.branches, "L1_2_1")["length_mi"], row(case.branches, "T2_3_1")["tap"]) == (25, 1.05)
    assert (*case.loads.pd_mw, *case.generators.pmax_mw, *case.shunts.bs_mvar) == (80, 150, 10)


@pytest.mark.parametrize("name", ["'JOHNS'   '", "'A' B'", "'O'NEIL'S'", "'JOHNS''"])
@pytest.mark.parametrize("separator", [", ", " "])
def test_a_name_may_hold_apostrophes(name, separator):
    case = read(raw().replace("'BUS 2'", name).replace(", ", separator))
    assert row(case.buses, "2").items() >= {"base_kv": 230, "area": "7", "name": name[1:-1].strip()}.items()


def test_a_whole_case_may_say_that_it_adds_to_another():
    case = read(raw().replace("0, 100.0", "1, 100.0"))
    assert (len(case.buses), "read as a whole case" in notes(case)) == (4, True)


def test_a_machine_at_a_load_bus_is_out_of_service():
    case = read(
        raw(generator="\n".join(f"{bus}, '1', 9, 0, 9, -9, 1, 0, 99, 0, 1, 0, 0, 1, 1, 99, 70" for bus in "13"))
    )
    assert (list(case.generators.in_service), "G3_1 (70 MW)" in notes(case)) == ([True, False], True)


def test_a_multi_section_line_fails_as_one_line():
    case = read(
        SECTIONS, contingencies="CONTINGENCY A\nOPEN LINE FROM BUS 2 TO BUS 1 CKT &1\nEND", typical_outages=True
    )
    # 0.29 a year, and 0.0034 for each of 50 miles.
    assert list(case.components.failure_rate[1:3]) == pytest.approx([0.46, 0])
    assert list(case.contingencies.members) == ["L1_4_1;L4_2_1"]


def test_a_dispatchable_load_is_load():
    case = read(MATPOWER.replace("20 0 0 5 -5 1 100 0 40 0", "20 -30 -6 0 -8 1 100 1 0 -40"))
    assert row(case.loads, "G2").items() >= {"bus": "20", "pd_mw": 40, "qd_mvar": 8}.items()
    # 130 MW behind a line of 70 MW.
    assert adequa.evaluate(case).shed_mw == pytest.approx(60)


def test_converter_columns_are_named():
    assert "columns 22 to 26 of branch" in notes(read(MATPOWER + "mpc.branch(1, 26) = 1;"))


def test_a_change_table_is_a_list():
    case = read(MATPOWER, contingencies=CONTAB)
    assert list(case.contingencies.members) == ["L1;G2"]
    for part in ("2 (the case has no branch L9)", "not just outages: 3", "no rate have no effect"):
        assert part in notes(case)


def test_automatic_lists_use_the_subsystems_beside_them(tmp_path):
    for name, text in {"n1.con": AUTOMATIC, "areas.sub": SUB, "n1.mon": "END"}.items():
        (tmp_path / name).write_text(text)
    case = read_case("small", [as_file("small", raw())], contingencies=read_list(tmp_path / "n1.con"))
    assert list(case.contingencies.members) == ["L1_2_1", "T2_3_1", "G1_A"]
    assert "n1.mon is not used" in notes(case)
    assert "subsystem HIGH is not defined" in refusal(raw(), contingencies=AUTOMATIC.split("\n")[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SKIP\n1 TO 2 CKT 1\nEND\nSINGLE BRANCH IN SUBSYSTEM ALL", ["T2_3_1"]),
        ("DOUBLE BRANCH IN AREA 7", ["L1_2_1;T2_3_1"]),
        ("CONTINGENCY G\nREMOVE UNIT A FROM BUS 1 DISPATCH\nSUBSYSTEM ALL\nEND\nEND\nEND", ["G1_A"]),
        ("CONTINGENCY A\nDISCONNECT BUS 9\nEND\nCONTINGENCY B\nDISCONNECT BUS 3\nEND", ["T2_3_1"]),
        ("id,members\nA,L9\nB,G1_A\n", ["G1_A"]),
    ],
)
def test_what_a_list_takes_out(text, expected):
    assert list(read(raw(), contingencies=text).contingencies.members) == expected


def test_a_member_that_never_fails_leaves_the_rest_of_the_list():
    case = read(RAW_36, contingencies="id,members\nA,S1_2_@1\nB,L1_2_1\n", typical_outages=True)
    outages = outages_of(case.in_service())
    assert len(listed_states(outages)) == 2
    assert re.search(r"A \(\S*S1_2_@1 never fails\)", "".join(left_out(outages)))


def test_cgmes_profiles_show_ratings_and_a_missing_boundary():
    text = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
    <VsConverter r:ID="_C"><ACDCConverter.baseS>300</ACDCConverter.baseS></VsConverter>
    <EquivalentInjection r:ID="_E"><EquivalentInjection.p>35</EquivalentInjection.p></EquivalentInjection>
    <Terminal r:ID="_T"><Terminal.ConductingEquipment r:resource="#_E"/><Terminal.TopologicalNode r:resource="#_X"/>
    </Terminal></r:RDF>"""
    found = profiles.objects([text.encode()])
    assert profiles.converter_ratings_mw(found) == {"C": 300}
    assert "35 MW net export: E" in "".join(profiles.missing_parts(found))
    assert not list(profiles.missing_parts(found | {"X": {}}))


def test_the_limits_hold():
    assert "nested more than" in refusal('{"caseid": ' + "[" * 1000)
    lines = "\n".join(f"1, 2, '{number}', 0, 0.1" for number in range(640))
    assert "limit of 200,000" in refusal(raw(branch=lines), contingencies="DOUBLE LINE IN AREA 7")
    with row_limit(5):
        assert "more rows than" in refusal(RAWX)


READINGS = {
    RAW_36: read,
    RAWX: read,
    SECTIONS: read,
    CONTAB: lambda data: read(MATPOWER, contingencies=data),
    SUB + AUTOMATIC: lambda data: read(raw(), contingencies=data),
    SUB: lambda data: read(raw(), contingencies=zipped({"a.con": AUTOMATIC, "a.sub": data})),
}


@pytest.mark.parametrize("text", READINGS, ids=["raw36", "rawx", "sections", "contab", "con", "sub"])
@settings(max_examples=60)
@given(place=st.integers(0, 10_000), length=st.none() | st.integers(0, 6), junk=JUNK)
def test_a_damaged_file_gives_a_case_or_a_located_problem(text, place, length, junk):
    try:
        case = READINGS[text](damaged(text.encode(), place, length, junk))
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert np.isfinite(adequa.evaluate(case).shed_mw)
