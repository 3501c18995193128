"""The CSV reader."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.text import File
from tests.support.reference import shared

CLEAN = {
    "buses.csv": "bus,pd_mw,voll_per_mwh\n007,0,\nSüd,80.5,4000\n",
    "generators.csv": "id,bus,pmax_mw,mttf_h,mttr_h\nG1,007,100.25,950,50\n",
    "branches.csv": "id,from_bus,to_bus,x_pu,rate_mw,failure_rate_per_yr,repair_h\nL1,007,Süd,0.125,90,0.5,10\n",
    "load.csv": "hour,fraction_of_peak\n1,0.5\n2,1\n",
}


def read(encoding="utf-8", **changes):
    texts = CLEAN | {f"{name}.csv": text for name, text in changes.items()}
    return read_case("test", [File(name, text.encode(encoding)) for name, text in texts.items() if text is not None])


def problems(**changes):
    with pytest.raises(adequa.InputError) as caught:
        read(**changes)
    return [str(problem) for problem in caught.value.problems]


def test_values_arrive_as_written():
    case = read()
    (load,) = case.loads.rows()
    assert load.items() >= {"id": "Süd", "bus": "Süd", "pd_mw": 80.5, "qd_mvar": 0, "voll_per_mwh": 4000}.items()
    assert (list(case.buses.id), list(case.profile)) == (["007", "Süd"], [0.5, 1])
    assert case.components.unavailability == pytest.approx([0.05, 0.5 / 876.5])


@pytest.mark.parametrize(
    ("encoding", "respell"),
    [
        ("utf-8-sig", str),
        ("utf-16", lambda text: text.replace(",", "\t")),
        ("utf-16-be", str),
        ("cp1252", lambda text: text.replace(",", ";").replace(".", ",")),
        ("utf-8", lambda text: text.replace("\n", "\r\n")),
        ("utf-8", lambda text: text.replace("\n", "\r")),
        ("utf-8", lambda text: text.replace(",", " , ")),
        ("utf-8", lambda text: "Exported tables\n\n" + text.replace("\n", ",,\n,,\n")),
        ("utf-8", lambda text: text.replace("pd_mw", "PD MW").replace("id,", "ID,")),
        ("utf-8", lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())),
    ],
)
def test_other_ways_of_saving_give_the_same_case(encoding, respell):
    texts = {name.removesuffix(".csv"): respell(text) for name, text in CLEAN.items()}
    # With a semicolon, 0,125 alone could not be told from thousands; 0,5 beside it settles that.
    case = read(encoding, **texts)
    assert case.hash == read().hash
    assert any("Windows-1252" in note for note in case.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("cell", ['"1,200.5"', "1 200.5", "1'200.5", '"1200,5"', '"1.200,5"'])
def test_marks_that_can_be_read_only_one_way_are_read(cell):
    assert list(read(generators=f"id,bus,pmax_mw\nG1,007,{cell}\n").generators.pmax_mw) == [1200.5]


@pytest.mark.parametrize(("listed", "named"), [("6", "6.0"), ("6.0", "6")])
def test_a_bus_number_may_have_a_decimal_point(listed, named):
    case = read(buses=f"bus,pd_mw\n{listed},5\n", generators=f"id,bus,pmax_mw\nG,{named},9\n", branches=None)
    assert [*case.buses.id, *case.loads.bus, *case.generators.bus] == ["6"] * 3


def test_all_problems_are_reported_at_once_with_their_places():
    assert problems(
        buses="bus,pd_mw\n1,ten\n2,5\n2,5\n",
        generators="id,bus,pmax_mw,mttf_h,mttr_h\nG1,9,-5,100,\nG2,1,5\n",
        branches="id,from_bus,to_bus\nL1,1,1\n",
        load="hour,fraction_of_peak\n1,0.5\n3,0.5\n",
    ) == [
        "buses.csv, line 2: pd_mw: 'ten' is not a number",
        "generators.csv, line 3: has 3 cells, and the header 5",
        "branches.csv, line 1: x_pu: the column is missing",
        "load.csv, line 3: hour: 3 follows 1; each hour must be there once",
        "buses.csv, line 4: id: 2 is already used at buses.csv, line 3",
        "generators.csv, line 2: bus: there is no bus 9",
        "generators.csv, line 2: pmax_mw: must be at least 0, not -5",
        "generators.csv, line 2: mttr_h: must be above 0 where mttf_h is given",
        "branches.csv, line 2: to_bus: the branch starts and ends at bus 1",
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generators": None}, "generators.csv: the file is missing"),
        ({"generators": ""}, "has no header line"),
        ({"generators": "id,bus,pmax_mw\nG1,007,nan\n"}, "'nan' is not a number"),
        ({"generators": "id,bus,pmax_mw\nG1,007,inf\n"}, "must be at most"),
        ({"generators": 'id,bus,pmax_mw\nG1,007,"1,200"\n'}, "no thousands mark"),
        ({"generators": "id;bus;pmax_mw\nG1;007;1.200\n"}, "could be a decimal or thousands"),
        ({"generators": "id,bus,pmax_mw,pmax_mw\nG1,007,1,2\n"}, "the column is there twice"),
        ({"generators": "id,bus,pmax_mw,mttf,mttr\nG1,007,1,2,3\n"}, "if mttf is meant, rename it"),
        ({"generators": 'id,bus,pmax_mw\n"G1,007,1\n'}, "line 2: is not valid CSV"),
        ({"buses": "bus,pd_mw\n007,5\nSüd,80\nTotal,85\n"}, "line 4: is a row of totals"),
        ({"load": "hour,fraction_of_peak\n1,-0.5\n"}, "line 2: fraction_of_peak: must be at least 0"),
    ],
)
def test_what_could_be_misread_is_refused(changes, message):
    assert message in "\n".join(problems(**changes))


def test_what_is_assumed_or_left_out_is_named():
    case = read(
        buses="bus,type,pd_mw,colour\n007,3,,red\nSüd,1,80,\nfar,4,5,\n",
        generators="id,bus,pmax_mw,in_service\nG1,007,100,1\nG2,007,100,no\n",
        branches="id,from_bus,to_bus,x_pu\nL1,007,Süd,0.1\n",
        notes="a\n",
    )
    summary = adequa.inspect(case)
    assert (summary.buses, summary.generators, summary.load_mw, summary.capacity_mw) == (2, 1, 80, 100)
    text = "\n".join(summary.warnings)
    for part in ("colour", "buses 007", "notes.csv", "hold: far", "out: G2", "fail: G1", "unlimited: L1", "2 hours"):
        assert part in text


def test_a_bus_may_have_several_loads():
    case = read(loads="id,bus,pd_mw,voll_per_mwh\nmill,Süd,20,900\n")
    actions = adequa.evaluate(case, shedding="priority").actions
    assert [(action.element, action.amount) for action in actions] == [("mill", pytest.approx(10.5))]


@given(st.sampled_from(sorted(CLEAN)), st.integers(0, 110), st.integers(0, 6), st.binary(max_size=4))
def test_a_damaged_file_gives_a_case_or_a_located_problem(name, at, length, junk):
    files = {key: text.encode() for key, text in CLEAN.items()}
    files[name] = files[name][:at] + junk + files[name][at + length :]
    try:
        case = read_case("test", [File(*item) for item in files.items()])
    except adequa.InputError as error:
        assert all(problem.where for problem in error.problems)
    else:
        assert not adequa.evaluate(case).failed


@pytest.mark.parametrize("name", ["rbts", "rts79", "rts96"])
def test_bundled_cases_hold_the_compiled_figures(name):
    assert adequa.load_case(shared(f"systems/{name}")).hash == adequa.load_case(name).hash
