"""PyPSA networks. PyPSA wrote those in tests/data/pypsa, where make.py describes them."""

import io
import math
import random
import tracemalloc
import zlib
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

import adequa
from adequa.formats.readers import BUNDLED, bundled_folder, disk, pypsa, read_case
from adequa.formats.readers.row_limit import TooManyRowsError, row_limit
from adequa.formats.readers.text import File
from tests.network.samples import notes, read, refusal, row

DATA = Path(__file__).parents[1] / "data" / "pypsa"
ONE_BUS = {
    "buses": "name,v_nom\na,100",
    "generators": "name,bus,p_nom\ng,a,100",
    "loads": "name,bus,p_set\nd,a,80",
}
TWO_BUSES = {"buses": "name,v_nom\na,100\nb,100"}
NEVER_OUT = "kind,failure_rate_per_yr\ngenerator,0\nbranch,0\nlink,0\n"


def folder(tables):
    return read_case("net", [File(f"{name}.csv", text.encode()) for name, text in (ONE_BUS | tables).items()])


def folder_refusal(tables):
    with pytest.raises(adequa.InputError) as caught:
        folder(tables)
    return str(caught.value)


def over_time(stamps, loads, weights=None):
    weights = weights or [1] * len(stamps)
    rows = [f"{stamp},{weight},{weight}" for stamp, weight in zip(stamps, weights, strict=True)]
    return {"snapshots": "\n".join(["snapshot,stores,generators", *rows]), "loads-p_set": series("d", loads)}


def series(name, values):
    return "\n".join([f",{name}", *(f"{place},{value}" for place, value in enumerate(values))])


def after(*hours, start=datetime(2030, 1, 1)):
    return [start + timedelta(hours=hour) for hour in hours]


def load_mw(case):
    return list(case.loads.pd_mw[0] * case.series[case.loads.series[0]])


@pytest.fixture(params=["", ".nc"], ids=["csv", "netcdf"])
def sample(request):
    return lambda name, **options: adequa.load_case(DATA / f"{name}{request.param}", **options)


@pytest.fixture
def never_out(tmp_path):
    (path := tmp_path / "rates.csv").write_text(NEVER_OUT)
    return path


@pytest.mark.parametrize("name", ["grid", "storage", "periods"])
def test_both_forms_give_the_same_case(name):
    from_folder, from_netcdf = adequa.load_case(DATA / name), read((DATA / f"{name}.nc").read_bytes())
    assert (from_folder.hash, from_folder.notes) == (from_netcdf.hash, from_netcdf.notes)


def test_impedances_are_per_unit_of_100_mva(sample):
    case = sample("grid")
    # The base is 380² / 100 = 1444 ohms. The typed line is two circuits of 200 km at 0.03 + 0.246j ohms and 13.8 nF.
    assert row(case.branches, "direct")["x_pu"] == approx(24.6 / 1444)
    lower = row(case.branches, "lower")
    assert [lower["r_pu"], lower["x_pu"]] == approx([3 / 1444, 24.6 / 1444])
    assert lower["b_pu"] == approx(100 * math.pi * 13.8e-9 * 400 * 1444)
    # PyPSA's linear flow sees 0.1 on 200 MVA, times the ratio.
    step = row(case.branches, "step")
    assert [step["x_pu"] * step["tap"], step["tap"]] == approx([0.05 * 1.05, 1 / 1.05])
    assert [row(case.generators, "coal")[name] for name in ("pmax_mw", "fuel")] == [400, "coal"]


def test_flows_divide_by_reactance():
    lines = "name,bus0,bus1,x,s_nom\nnear,a,b,10,99\nfar,a,b,30,99"
    case = folder(TWO_BUSES | {"lines": lines, "loads": "name,bus,p_set\nd,b,80"})
    flows_mw = {flow.branch: flow.from_mw for flow in adequa.power_flow(case).branches}
    assert flows_mw == approx({"near": 60, "far": 20}, abs=1e-4)


@pytest.mark.parametrize(("out", "town_mw"), [("", 45), ("upper", 80), ("direct", 0)])
def test_shedding_under_s_max_pu_and_behind_a_link(sample, out, town_mw):
    # The direct line takes two thirds and may carry 70 MW, so 105 of 150 MW arrive. The link delivers 36 of 50 MW.
    shed_mw = {bus.bus: bus.shed_mw for bus in adequa.evaluate(sample("grid"), out).buses}
    assert [shed_mw["town"], shed_mw["island"]] == approx([town_mw, 14], abs=1e-4)


def test_a_link_runs_back_only_as_far_as_p_min_pu(sample):
    assert row(sample("grid").links, "cable")["reverse_mw"] == 20
    one_way = folder(TWO_BUSES | {"links": "name,bus0,bus1,p_nom\nl,a,b,30"})
    assert row(one_way.links, "l")["reverse_mw"] == 0


def test_storage_in_the_sequential_method(sample, never_out):
    # Two hours of surplus store 36 MWh in the battery and raise the hydrogen to 24, which deliver 28.8 and 12.
    # Four hours then lack 40 MW each. PyPSA's own optimum sheds the same.
    case = sample("storage", outage_data=never_out)
    result = adequa.run(case, method="sequential", years=2, workers=1)
    assert result.system.eens_mwh.value == approx(160 - 28.8 - 12, abs=1e-3)
    assert list(case.generators.id) == ["wind", "new", "battery", "hydrogen", "turbine"]
    assert "would hide all shortage: backstop" in notes(case)
    assert list(case.years.start) == ["2030-07-01 00:00"]


def test_the_first_investment_period_is_read(sample):
    case = sample("periods")
    assert load_mw(case) == approx([80, 100])
    assert list(case.generators.id[case.generators.in_service]) == ["old"]
    assert "Only the first investment period, 2030" in notes(case)


def test_outage_data_must_be_given(sample, tmp_path):
    with pytest.raises(adequa.InputError, match="outage"):
        adequa.run(sample("grid"), workers=1)
    assert row(sample("grid", typical_outages=True).generators, "coal")["mttf_h"] == 1150
    (rates := tmp_path / "rates.csv").write_text("id,forced_outage_rate,mttr_h\nold,0.1,10\n")
    result = adequa.run(sample("periods", outage_data=rates), method="enumerate", load="profile", workers=1)
    assert result.system.eens_mwh.value == approx(0.9 * 10 + 0.1 * 180)


@pytest.mark.parametrize(
    ("stamps", "weights", "hourly", "warning"),
    [
        (after(0, 0.5, 1, 1.5), [0.5] * 4, [15, 35], "averaged over each hour"),
        (after(0, 1, 4, 6), [1, 3, 2, 1], [10, 20, 20, 20, 30, 30, 40], "last up to 3 hours"),
        (after(0, 1.5, 3, 4.5), [1.5] * 4, [10, 15, 20, 30, 35, 40], "averaged"),
        (after(0, 1, 2, 3), [2190] * 4, [10, 20, 30, 40], "add up to 8,760 hours, and are not used"),
        (range(4), [1, 2, 1, 1], [10, 20, 20, 30, 40], "have no dates"),
    ],
)
def test_snapshots_become_hours(stamps, weights, hourly, warning):
    case = folder(over_time(stamps, [10, 20, 30, 40], weights))
    assert load_mw(case) == approx(hourly)
    assert warning in notes(case)


def test_the_leap_day_may_be_left_out():
    case = folder(over_time(after(0, 1, 26, 27, start=datetime(2020, 2, 28, 22)), [10, 20, 30, 40]))
    assert (case.hours, list(case.years.skips_leap_day)) == (4, [True])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (over_time(after(0, 1, 50, 51), [1, 2, 3, 4]), "snapshots.csv, line 4: snapshot: 2030-01-03 02:00:00 comes 49"),
        (over_time(after(0, 1, 2), [1, 2, 3], [9, 9, 50]), "Representative periods"),
        (over_time(after(0, 1, 1), [1, 2, 3]), "is not after"),
        (over_time(after(0, 1), [1, ""]), "loads-p_set.csv: d: is empty or not finite in snapshot 2"),
        (over_time(after(0, 1), [1]), "has 1 rows, and snapshots.csv 2"),
        (over_time(range(2), [1, 2], [1e9, 1e9]), "must last from 1 to 1,000,000"),
        (over_time(after(0, 1), [1, 2]) | {"loads-p_set": ",d\n1,5\n0,6"}, "loads-p_set.csv, line 2: is for '1'"),
        (over_time(after(0, 1), [1, 2]) | {"loads-p_set": series("e", [1, 2])}, "e: is not the name"),
        ({"generators": "name,bus,p_nom\ng,z,1"}, "generators.csv, line 2: bus: there is no bus z"),
        ({"generators": "name,bus,p_nom\ng,a,lots"}, "line 2: p_nom: 'lots' is not a number"),
        ({"buses": "name,v_nom,carrier\na,1,heat"}, "the carriers are: heat"),
        ({"stores-e_max_pu": series("s", [1])}, "needs the rows of stores.csv"),
        ({"scenarios": "scenario,weight\ndry,1"}, "stochastic"),
        (TWO_BUSES | {"lines": "name,bus0,bus1,type,length\nl,a,b,rope,1"}, "export_standard_types"),
        (TWO_BUSES | {"links": "name,bus0,bus1,efficiency\nl,a,b,3"}, "give that bus its carrier"),
    ],
)
def test_refusals_give_the_cause(tables, message):
    assert message in folder_refusal(tables)


def test_an_hourly_rating_is_held_at_its_lowest_and_no_rating_carries_nothing():
    lines = {"lines": "name,bus0,bus1,x,s_nom\nl,a,b,1,50\nplanned,a,b,1,0", "lines-s_max_pu": series("l", [1, 0.6])}
    case = folder(TWO_BUSES | over_time(after(0, 1), [1, 2]) | lines)
    assert (case.branches.rate_mw[0], list(case.branches.in_service)) == (30, [True, False])
    assert "s_max_pu varies by snapshot, held at its lowest throughout: l" in notes(case)


def test_a_standard_transformer():
    transformers = "name,bus0,bus1,type,tap_position\nt,a,b,160 MVA 380/110 kV,2"
    cells = row(folder(TWO_BUSES | {"transformers": transformers}).branches, "t")
    assert [cells["rate_mw"], cells["tap"]] == approx([160, 1.03])
    assert math.hypot(cells["r_pu"], cells["x_pu"]) == approx(0.122 * 100 / 160)


def test_an_unsolved_network_keeps_its_present_sizes_and_names_what_is_not_used():
    case = folder({"generators": "name,bus,p_nom,p_nom_extendable,ramp_limit_up\ng,a,7,True,0.1"})
    assert list(case.generators.pmax_mw) == [7]
    assert "not solved: g" in notes(case)
    assert "generators that are not used: ramp_limit_up" in notes(case)


def test_a_reservoir_is_stated_in_what_it_would_generate():
    units = "name,bus,p_nom,max_hours,p_min_pu,efficiency_store,efficiency_dispatch,cyclic_state_of_charge"
    dam = {"storage_units": f"{units}\ndam,a,10,100,0,0,0.9,True", "storage_units-inflow": series("dam", [2, 4])}
    case = folder(over_time(after(0, 1), [1, 2]) | dam)
    cells = row(case.generators, "dam")
    assert [cells[name] for name in ("energy_mwh", "inflow_mw", "initial_mwh", "charge_mw")] == approx([900, 3.6, 0, 0])
    assert list(case.series[cells["inflow_series"]]) == [0.5, 1]


def test_shedding_at_a_stores_bus_is_no_fuel():
    tables = {
        "buses": "name,v_nom,carrier\na,1,AC\ncells,1,battery\nrooms,1,heat",
        "generators": "name,bus,p_nom,carrier\ng,a,9,\na load,a,1e9,load\ncells load,cells,1e9,load",
        "stores": "name,bus,e_nom\ns,cells,40",
        "links": "name,bus0,bus1,p_nom,efficiency\nout,cells,a,10,0.9\nin,a,cells,8,0.95\npump,a,rooms,5,3",
    }
    case = folder(tables)
    assert list(case.generators.id) == ["g", "s"]
    assert [row(case.generators, "s")[name] for name in ("pmax_mw", "charge_mw", "energy_mwh")] == [9, 8, 40]
    assert "the risk is understated: pump" in notes(case)


def test_a_load_that_changes_sign_is_a_load_and_an_injection():
    assert list(folder(over_time(after(0, 1), [30, -10])).loads.pd_mw) == [30, -10]


def test_a_missing_size_or_load_is_named():
    case = folder({"generators": "name,bus,p_nom\ng,a,", "loads": "name,bus,p_set\nd,a,"})
    assert "no p_nom, which have no capacity: g" in notes(case)
    assert "no p_set, or one of 0: d" in notes(case)


def test_semicolons_and_decimal_commas():
    assert list(folder({"generators": "sep=;\r\nname;bus;p_nom\r\ng;a;12,5\r\n"}).generators.pmax_mw) == [12.5]


def test_neither_our_tables_nor_pras_files_are_claimed():
    for name in BUNDLED:
        files = disk.read_files(disk.case_paths(bundled_folder(name)))
        assert not pypsa.is_folder([*files, File("network.csv", b"name,pypsa_version\nx,1.0\n")])
    with h5py.File(data := io.BytesIO(), "w") as root:
        root.attrs["pras_dataversion"] = "v0.7.0"
        root["regions/buses_i"] = [1]
    assert not pypsa.recognises(File("system.nc", data.getvalue()))


def altered(change, name="generators_p_nom"):
    """The sample's variables in a new file, where `change` makes one of them."""
    with h5py.File(DATA / "periods.nc") as old, h5py.File(data := io.BytesIO(), "w") as root:
        for other in old.keys() - {name}:
            root.create_dataset(other, data=old[other][()], dtype=old[other].dtype)
        change(root, name)
    return data.getvalue()


def huge_chunk(root, name):
    root.create_dataset(name, (2,), float, chunks=(2**27,), maxshape=(None,), compression="gzip")


def inflating_chunk(root, name):
    dataset = root.create_dataset(name, (2,), float, chunks=(2,), compression="gzip")
    dataset.id.write_direct_chunk((0,), zlib.compress(bytes(2**25)))


def virtual(root, name):
    layout = h5py.VirtualLayout((2,), float)
    layout[:] = h5py.VirtualSource("other.h5", "values", (2,))
    root.create_virtual_dataset(name, layout)


@pytest.mark.parametrize(
    ("change", "name", "message"),
    [
        (lambda root, name: root.create_dataset(name, (10**11,), float, chunks=(9,)), "buses_i", "limit of 5,000,000"),
        (lambda root, name: root.create_dataset(name, (4 * 10**6,), float, chunks=(9,)), "buses_i", "200 times"),
        (lambda root, name: root.create_dataset(name, (2, 10**9), float, chunks=(1, 9)), "generators_p_nom", "limit"),
        (lambda root, name: root.create_dataset(name, (1,), "S1000000000"), "buses_i", "200 times"),
        (huge_chunk, "generators_p_nom", "200 times"),
        (inflating_chunk, "generators_p_nom", "does not have the size"),
        (lambda root, name: root.update({name: h5py.ExternalLink("other.h5", "/")}), "generators_p_nom", "is a link"),
        (lambda root, name: root.create_dataset(name, (2,), float, external="other"), "generators_p_nom", "another"),
        (virtual, "generators_p_nom", "another file"),
        (lambda root, name: root.create_dataset(name, data=np.ones(2), compression="lzf"), "generators_p_nom", "zlib"),
    ],
)
def test_a_hostile_variable_is_refused_before_it_takes_memory(change, name, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = altered(change, name)
    tracemalloc.start()
    try:
        found = refusal(data)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()
    assert f"variable {name}" in found
    assert message in found


def test_a_heap_that_would_hold_the_library_in_a_loop_is_refused():
    data = bytearray((DATA / "grid.nc").read_bytes())
    first_object = data.index(b"GCOL") + 16
    data[first_object : first_object + 16] = bytes(16)
    assert "heap of texts" in refusal(bytes(data))


def test_a_servers_limit_on_rows():
    with row_limit(4), pytest.raises(TooManyRowsError, match="buses"):
        read((DATA / "grid.nc").read_bytes())
    with row_limit(4), pytest.raises(TooManyRowsError, match=r"buses\.csv"):
        read_case("grid", disk.read_files(disk.case_paths(DATA / "grid")))


def test_long_snapshots_cannot_multiply_into_too_many_values(monkeypatch):
    monkeypatch.setattr("adequa.formats.readers.pypsa.system.MOST_CELLS", 1000)
    assert "limit of 1,000 hourly values" in folder_refusal(over_time(range(2), [1, 2], [600, 600]))


JUNK = ["", "x", "-1", "0", "inf", "-inf", "nan", "1e308", "1e-320", '"', "a,b", "True", "\0", "2030-13-01", "city"]


@pytest.mark.parametrize("name", ["grid", "storage", "periods"])
def test_a_damaged_folder_opens_or_is_refused_with_its_file(name):
    chance = random.Random(name)
    sound = disk.read_files(disk.case_paths(DATA / name))
    for _ in range(300):
        files = list(sound)
        place = chance.randrange(len(files))
        lines = [line.split(",") for line in files[place].text.splitlines()]
        cells = chance.choice(lines)
        cells[chance.randrange(len(cells))] = chance.choice(JUNK)
        files[place] = File(files[place].name, "\n".join(map(",".join, lines)).encode())
        try:
            read_case(name, files)
        except adequa.InputError as error:
            assert all(".csv" in problem.where or problem.field == "buses" for problem in error.problems), error


@pytest.mark.parametrize("name", ["grid", "periods"])
def test_a_damaged_netcdf_file_opens_or_is_refused_with_its_name(name):
    chance = random.Random(name)
    sound = (DATA / f"{name}.nc").read_bytes()
    used = np.flatnonzero(np.frombuffer(sound, np.uint8))
    assert "small" in refusal(sound[: len(sound) // 2])
    for _ in range(100):
        data = bytearray(sound)
        data[chance.choice(used)] = chance.randrange(256)
        try:
            read(bytes(data))
        except adequa.InputError as error:
            assert all(problem.where.startswith("small") for problem in error.problems), error
