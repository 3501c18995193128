"""Outage tables, by component and by class, and typical rates."""

import pytest

import adequa
from tests.network.samples import MATPOWER, notes, raw, read, refusal, row
from tests.support.reference import shared

# Units of 100 MW (coal) and 40 MW (gas), a 230 kV line and a phase shifter.
CASE = MATPOWER + "mpc.genfuel = {'Coal'; 'ng'};"


def unavailability(table, case=CASE, **options):
    return list(read(case, table, **options).components.unavailability)


@pytest.mark.parametrize(
    "table",
    [
        "id,mttf_h,mttr_h\nG1,950,50",
        "ID;MTTF (hours);MTTR [h]\nG1;950;50",
        "id,MTTF,MTTR\nG1,950,50",
        "id,FOR,mttr_h\nG1,0.05,50",
        "id,FOR,mttf_h\nG1,5%,950",
        "id,FOR (%),Repair time (h)\nG1,5,50",
        "id,for,mttf_h,mttr_h\nG1,0.05,950,50",
        "id,for\nG1,0.05",
        "Generator,Bus,EFORd (%)\nG1,1.0,5",
        "id,failure_rate_per_yr,repair_rate_per_yr\nG1,9.221052631578948,175.2",
        "bus,unit,mttf_h,mttr_h\n1,1,950,50",
        "fuel,mttf_h,mttr_h\ncoal,950,50",
    ],
)
def test_every_form_gives_the_same_rates(table):
    unit = row(read(CASE, table).generators, "G1")
    assert (unit["mttf_h"], unit["mttr_h"]) == pytest.approx((950, 50))


def test_an_assumed_repair_time_is_named():
    assert "given a repair time of 10 h" in notes(read(CASE, "id,for\nL1,0.001"))


def test_the_narrowest_class_holds_and_a_components_own_row_beats_it():
    table = "id,kind,fuel,min_mw,max_mw,for\n,generator,,,,0.01\n,,,0,40,0.02\n,,,40,100,0.03\n"
    assert unavailability(table)[:2] == pytest.approx([0.03, 0.03])
    assert unavailability(table + ",,Natural gas,,,0.04\n,,coal,0,50,0.5")[:2] == pytest.approx([0.03, 0.04])
    assert unavailability(table + "G1,,,,,0\nG2,,,,,")[:2] == pytest.approx([0, 0.03])


def test_lines_go_by_voltage_and_length():
    table = "kind,min_kv,max_kv,failure_rate_per_yr,failure_rate_per_100km_yr,repair_h\n"
    case = read(raw(), table + "line,200,300,0.1,2,8\nline,0,199,9,,9\ntransformer,,,0.02,,700")
    # 25 miles are 40.2336 km.
    assert case.branches.failure_rate_per_yr == pytest.approx([0.1 + 0.804672, 0.02])
    assert list(case.branches.repair_h) == [8, 700]
    assert "match nothing: outages.csv, line 3." in notes(case)
    assert "no row of the outage table covers: G1_A." in notes(case)


def test_a_rate_by_length_needs_a_length():
    table = "id,kv,length_km,failure_rate_per_km_yr,repair_h\n,230,,0.01,8\n"
    assert "since they have no length: L1." in notes(read(CASE, table))
    assert read(CASE, table + "L1,,50,,").branches.failure_rate_per_yr[0] == pytest.approx(0.5)


def test_a_raw_files_components_may_be_named_by_their_buses():
    table = "bus,from_bus,to_bus,id,ckt,for\n1,,,A,,0.1\n,2,1,,1,0.2\n,3,2,,,0.3"
    assert unavailability(table, raw()) == pytest.approx([0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,for\nG1,5", "must be at most 1, not 5; for percentages, call the column forced_outage_percent"),
        ("id,for,mttf_h,mttr_h\nG1,0.2,950,50", "does not agree with the row's other figures, which give 5.000%"),
        ("id,bus,for\nG1,20,0.1", "G1 is at bus 1 in the case, not at 20"),
        ("min_mw,max_mw,for\n0,120,0.1\n50,200,0.2", "line 3: G1 fits both this row and outages.csv, line 2"),
        ("fuel,min_size,for\ncoal,200,0.1", "min_size: is not a column of an outage table"),
        ("kind,for\nboiler,0.1", "kind: must be one of"),
        ("id,for\n,0.1", "names no class"),
        ("id,for\nG1,", "gives no forced_outage_rate"),
        ("id,mttf_days,mttr_days\nG1,40,2", "mttf"),
        ("from_bus,to_bus,for\n1,20,0.1", "could be L1 or L2"),
    ],
)
def test_what_could_be_misread_is_refused(table, message):
    assert message in refusal(CASE, table)


def test_all_problems_are_reported_at_once():
    table = "id,mttf_h,mttr_h,failure_rate_per_yr\nG9,10,1,\nG1,10,,\nG2,10,1,3\nL1,10,1,\nL1,10,1,\nL2,-1,1,\n"
    with pytest.raises(adequa.InputError) as caught:
        read(CASE, table)
    found = [(problem.where[-1], problem.field) for problem in caught.value.problems]
    assert found == [("2", "id"), ("3", "mttr_h"), ("4", "failure_rate_per_yr"), ("6", "id"), ("7", "mttf_h")]


def test_typical_rates_fill_only_the_gaps_and_say_so():
    case = read(CASE, "id,for\nG2,0", typical_outages=True)
    # The RTS's 100 MW unit, 31 miles of its 230 kV line, and its transformer.
    assert case.components.failure_rate == pytest.approx([8760 / 1200, 0, 0.29 + 0.0034 * 31, 0.02])
    assert any("Typical outage rates" in warning for warning in adequa.run(case, method="enumerate").warnings)


def test_typical_rates_of_lines_are_close_to_the_test_systems_own(rts79, tmp_path):
    adequa.write_case(rts79, tmp_path)
    branches = tmp_path / "branches.csv"
    branches.write_text(branches.read_text().replace("failure_rate_per_yr", "a").replace("repair_h", "b"))
    typical = adequa.load_case(tmp_path, typical_outages=True).branches
    assert typical.failure_rate_per_yr == pytest.approx(rts79.branches.failure_rate_per_yr, abs=0.03)


def test_a_components_row_may_give_its_kind_but_not_another_tables():
    assert unavailability("id,kind,for\nL1,cable,\n,cable,0.1\n,line,0.01")[2] == pytest.approx(0.1)
    assert "kind 'buried' is none of" in notes(read(CASE, "id,kind,for\nL1,buried,\n,line,0.01"))
    with pytest.raises(adequa.InputError, match="L1 is a line, not a generator"):
        read(CASE, "id,kind,for\nL1,generator,0.1")


def test_a_class_is_not_widened_by_a_column_that_is_not_understood():
    with pytest.raises(adequa.InputError, match="area: is not a column"):
        read(CASE, "kind,area,for\ngenerator,2,0.01")
    assert unavailability("kind,Fuel type,for\ngenerator,coal,0.01")[:2] == pytest.approx([0.01, 0])
    assert unavailability("id,kind,area,for\nG1,,2,0.02\n,generator,,0.01")[:2] == pytest.approx([0.02, 0.01])


def test_names_that_look_like_other_rows_ids_are_pointed_out():
    assert "G1 (not G2), G2 (not G1)" in notes(read(CASE + "mpc.gen_name = {'G2'; 'G1'};"))
    assert "gen_name" not in notes(read(CASE + "mpc.gen_name = {'G1'; 'Alder'};"))


def test_a_line_and_a_transformer_of_one_circuit_are_told_apart():
    path = shared("formats/goc_c1_15bus.raw")
    text = path.read_text()
    with pytest.raises(adequa.InputError, match="could be"):
        read(text, "from_bus,to_bus,circuit,for\n7,9,BL,0.01")
    branches = read(text, "kind,from_bus,to_bus,circuit,for\ntransformer,7,9,BL,0.01").branches
    assert list(branches.id[branches.failure_rate_per_yr > 0]) == ["T7_9_BL"]
