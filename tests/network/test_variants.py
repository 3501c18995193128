"""Tables as people and spreadsheets save them."""

import pytest

import adequa
from adequa.formats.readers import read_case
from tests.network import test_tables as own
from tests.network.samples import as_file, notes, raw, read
from tests.network.test_published_tables import CHANGES, beside, followed

BY_TEMPERATURE = {
    "generators": "id,bus,pmax_mw,mttf_h,mttr_h,outage_class,temperature_series\nG1,007,100,950,50,Gas CT,t\n",
    "series": "hour,t\n1,0\n2,5\n",
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hour;load_mw;wind\n1;1\xa0000,0;0,5\n2;1 200,0;0,5", [5, 6]),
        ("hour,MW\n1.000e+00,5.000e+01\n2.000e+00,1.000e+02", [0.25, 0.5]),
        ("hour,MW\n,-\n1,50\n2,100", [0.25, 0.5]),
    ],
)
def test_spellings_of_hourly_load(text, expected):
    assert list(beside(text).profile) == expected


def test_a_column_of_figures_with_units_is_not_taken_for_remarks():
    with pytest.raises(adequa.InputError, match="'150 MW' is not a number"):
        beside("hour,load,wind\n1,150 MW,0.5")


def test_a_table_of_assignments_may_have_a_title():
    assert followed(beside("hour,North\n1,0.5", "sep=;\nOur zones\n\nseries;area\nNorth;1"), "areas", "1") == [0.5]


def test_a_no_break_space_is_a_space():
    assert own.read(buses="bus,pd_mw,name\n007,0,Elm\xa0Hill\nSüd,5,\n").buses.name[0] == "Elm Hill"
    assert followed(beside(CHANGES.replace(" ", "\xa0")), "areas", "1") == [0.25, 1]


def test_a_row_of_totals_is_named_before_its_cells():
    units = "id,bus,pmax_mw,in_service\nG1,007,60,1\nG2,007,40,1\nTotal,,100,2\n"
    assert own.problems(generators=units) == ["generators.csv, line 4: is a row of totals; remove it"]


def test_a_wide_table_of_temperatures_may_have_capitals_and_remarks():
    case = own.read(**BY_TEMPERATURE, outage_percent_by_temperature="TEMPERATURE,GAS CT,Remarks\n0,9,cold\n5,3,\n")
    points = case.temperature_outages
    assert (list(points.outage_class), list(points.outage_percent)) == (["Gas CT"] * 2, [9, 3])


def test_a_misspelled_point_of_a_class_is_named():
    table = "outage_class,temperature_c,outage_percent\nGas TC,-9,20\nGas CT,0,9\nGas CT,5,3\n"
    assert "perhaps misspelled: Gas TC" in notes(own.read(**BY_TEMPERATURE, temperature_outages=table))


def test_a_network_files_code_page_is_named():
    case = read(raw().replace("BUS 2", "Süd").encode("cp1252"))
    assert (case.buses.name[1], "Windows-1252" in notes(case)) == ("Süd", True)


def test_names_that_look_like_totals_are_kept():
    assert list(beside("year,hour,MW\nAverage,1,100\nPeak,1,200").profile) == [0.5, 1]
    units = as_file("generators.csv", "id,bus,pmax_mw\nTotal,007,60\nG2,007,40\n")
    files = [as_file(name, text) for name, text in own.CLEAN.items() if name != units.name]
    case = read_case("test", [*files, units], as_file("rates.csv", "id,for\nG2,0.1\nTotal,0.2"))
    assert case.components.unavailability[:2] == pytest.approx([0.2, 0.1])
