"""PRAS files: read, written, damaged and oversized."""

import io
import tracemalloc
import zlib

import numpy as np
import pytest

import adequa
from adequa.formats.readers import pras as reader
from adequa.formats.readers.row_limit import TooManyRowsError, row_limit
from adequa.formats.readers.text import File
from adequa.model.draft import Draft, Row
from tests.network.samples import notes, row
from tests.support.reference import shared

h5py = pytest.importorskip("h5py")

from tests.network.pras_files import LOSSLESS, SOUND, one_region, opened, pras, two_regions  # noqa: E402


def exact(case):
    return adequa.run(case, model="zonal", method="enumerate", order=9, load="profile", workers=1).system


def unserved_mwh(case):
    """For a case in which nothing fails, so that every simulated year is the same."""
    return adequa.run(case, model="zonal", method="sequential", years=4, workers=1).system.eens_mwh.value


def refusal(data):
    with pytest.raises(adequa.InputError) as caught:
        opened(data)
    assert "small.pras" in str(caught.value)
    return str(caught.value)


def case_of(series=None, **tables):
    draft = Draft("ours", series=series or {})
    for name, rows in tables.items():
        draft.tables[name] = [Row(name, cells) for cells in rows]
    return draft.build()


def again(case, tmp_path):
    losses = adequa.write_case(case, tmp_path / "x.pras")
    return adequa.load_case(tmp_path / "x.pras"), "\n".join(losses)


def test_two_regions_give_the_figures_worked_out_by_hand():
    # With the west's unit and the line up (0.72), the east lacks 0 and then 80 - 40 - 30 = 10 MW. With only the line
    # out (0.18) it lacks 10 and 40. With the unit out (0.1), the system lacks 110 and 140.
    found = exact(case := opened(pras(2, two_regions())))
    assert found.eens_mwh.value == pytest.approx(0.72 * 10 + 0.18 * 50 + 0.1 * 250)
    assert found.lole_h.value == pytest.approx(0.72 + 2 * 0.28)
    assert row(case.years, "2030")["start"] == "2030-07-01 00:00-07:00"
    assert not case.notes


def test_storage_starts_empty_and_has_its_three_losses():
    # Hour 1 stores 0.8 * 20 = 16 MWh. Hour 2 keeps 8 and adds 16. Hour 3 keeps 12 and delivers 9 of the 30 lacking.
    losses = {"chargeefficiency": 0.8, "dischargeefficiency": 0.75, "carryoverefficiency": 0.5}
    storage = {"chargecapacity": 20, "dischargecapacity": 25, "energycapacity": 100} | losses
    assert unserved_mwh(opened(pras(3, one_region([50, 50, 130], 100, storages=storage)))) == pytest.approx(21)


def test_storage_has_its_initial_charge_and_hourly_power():
    # Of its 50 MWh it gives 10 and then 20, and 30 MW are lacking in each hour.
    storage = {"chargecapacity": [10, 20], "dischargecapacity": [10, 20], "energycapacity": 100, "initialsoc": 0.5}
    case = opened(pras(2, one_region(130, 100, storages=storage | LOSSLESS), pras_dataversion="v0.9.0"))
    assert unserved_mwh(case) == pytest.approx(30)
    assert not case.notes


RESERVOIR = LOSSLESS | {
    "inflow": [30, 0, 5],
    "chargecapacity": 30,
    "dischargecapacity": 10,
    "energycapacity": 100,
    "gridinjectioncapacity": 40,
    "gridwithdrawalcapacity": 0,
}


@pytest.mark.parametrize(
    ("change", "given_mwh"),
    [
        ({}, 10 + 15),  # It discharges 10 in each hour, and in the last passes on its inflow too.
        ({"gridinjectioncapacity": 12}, 10 + 12),
        ({"energycapacity": 12}, 12 + 5),
        ({"chargecapacity": 0}, 5),
    ],
)
def test_generator_storage(change, given_mwh):
    case = opened(pras(3, one_region([100, 150, 150], 100, generatorstorages=RESERVOIR | change)))
    assert unserved_mwh(case) == pytest.approx(100 - given_mwh)


RESPONSE = {
    "borrowcapacity": 20,
    "paybackcapacity": 10,
    "energycapacity": 25,
    "borrowedenergyinterest": 0.0,
    "allowablepaybackperiod": 9,
}


@pytest.mark.parametrize(
    ("change", "given_mwh"),
    [
        ({}, 20 + 5 + 10),  # It reaches its 25 MWh in hour 2, and borrows again the 10 that it pays back in hour 3.
        ({"borrowedenergyinterest": -1.0}, 60),
        ({"allowablepaybackperiod": 0}, 0),
        ({"initialborrowedload": 0.6}, 10 + 10),
    ],
)
def test_demand_response(change, given_mwh, tmp_path):
    case = opened(pras(4, one_region([130, 130, 50, 130], 100, demandresponses=RESPONSE | change)))
    assert unserved_mwh(case) == pytest.approx(90 - given_mwh)
    assert unserved_mwh(again(case, tmp_path)[0]) == pytest.approx(90 - given_mwh)


def test_what_has_no_counterpart_is_named():
    storage = LOSSLESS | {"chargecapacity": [5, 9], "dischargecapacity": 9, "energycapacity": [10, 30]}
    response = RESPONSE | {"borrowedenergyinterest": 0.1, "paybackefficiency": 0.9, "energybudget": 50.0}
    groups = one_region(1, 1, storages=storage, demandresponses=response)
    case = opened(pras(2, groups, lambda file: file["storages"].create_group("costs")))
    for word in ["energycapacity", "charging", "borrowedenergyinterest", "paybackefficiency", "energybudget", "late"]:
        assert word in notes(case)
    assert "not used: storages/costs" in notes(case)


def test_units_and_short_steps():
    storage = LOSSLESS | {"chargecapacity": 1, "dischargecapacity": 1, "energycapacity": 2, "carryoverefficiency": 0.9}
    groups = one_region([1000, 3000, 4000, 4000, 9000], 1500, storages=storage)
    groups["generators"]["G", "gas", "A"] |= {"failureprobability": 0.01, "repairprobability": 0.25}
    units = {"timestep_length": 30, "timestep_unit": "min", "power_unit": "kW", "energy_unit": "GWh"}
    case = opened(pras(5, groups, pras_dataversion="v0.5.0", **units))
    assert case.loads.pd_mw[0] * case.series["load A"] == pytest.approx([2, 4])
    assert [row(case.generators, "G")[name] for name in ("pmax_mw", "mttf_h", "mttr_h")] == pytest.approx([1.5, 50, 2])
    assert row(case.generators, "SS")["energy_mwh"] == 2000
    assert row(case.generators, "SS")["self_discharge_per_h"] == pytest.approx(0.19)
    assert "The last 30 minutes are left out" in notes(case)


def test_a_long_step_holds_for_each_of_its_hours():
    case = opened(pras(2, one_region([3, 1], 2), timestep_unit="d", power_unit="GW"))
    assert unserved_mwh(case) == pytest.approx(24 * 1000)


def test_hourly_probabilities_keep_each_hours_unavailability():
    groups = one_region(1, 1)
    groups["generators"]["G", "gas", "A"] |= {"failureprobability": [0.01, 0.1], "repairprobability": [0.09, 0.4]}
    case = opened(pras(2, groups))
    unit = row(case.generators, "G")
    odds = case.series[unit["hazard_series"]] * unit["mttr_h"] / unit["mttf_h"]
    assert odds / (1 + odds) == pytest.approx([0.1, 0.2])
    assert "Repair probabilities that vary" in notes(case)


def test_whole_years_become_weather_years():
    case = opened(pras(8784 + 8760, one_region(1, 1), start_timestamp="2020-01-01T00:00:00+00:00"))
    assert (list(case.years.id), list(case.years.hours)) == (["2020", "2021"], [8784, 8760])


def test_another_hdf5_file_is_not_claimed():
    with h5py.File(data := io.BytesIO(), "w") as file:
        file["generators_i"] = [1]
    assert not reader.recognises(File("network.nc", data.getvalue()))
    assert "pras_dataversion: is missing" in refusal(data.getvalue())


def test_rts_gmlc_has_its_published_totals_and_survives_a_round_trip(tmp_path):
    case = adequa.load_case(shared("formats/rts.pras"))
    units = case.generators
    # RTS-GMLC has three areas with a peak of 2,850 MW each, and one nuclear unit with the rates of the IEEE RTS.
    assert (list(case.loads.pd_mw), case.hours) == ([2850] * 3, 8784)
    nuclear = row(units, "121_NUCLEAR_1")
    assert [nuclear[name] for name in ("pmax_mw", "mttf_h", "mttr_h")] == pytest.approx([400, 1100, 150])
    assert units.pmax_mw[units.fuel == "Coal"].sum() == 2317
    assert sorted(case.links.max_mw) == [100, 175, 500, 500, 500, 500]
    copy, losses = again(case, tmp_path)
    assert not losses
    with h5py.File(shared("formats/rts.pras")) as before, h5py.File(tmp_path / "x.pras") as after:
        assert dict(before.attrs) == dict(after.attrs)
        for path in ["regions/load", "storages/energycapacity", "lines/forwardcapacity"]:
            assert np.array_equal(before[path], after[path])
        for name in ["capacity", "failureprobability", "repairprobability"]:
            assert np.allclose(before["generators"][name], after["generators"][name][:, :153], rtol=1e-12, atol=0)
    assert sorted(copy.generators.id) == sorted(units.id)


def test_the_toy_model_of_an_older_version_opens():
    assert adequa.load_case(shared("formats/toymodel.pras")).hours == 24


def test_a_case_of_ours_keeps_its_figures(tmp_path):
    # Each of the plant's two units is out for 0.1 of the time. In hour 1 the east can import 30 of its 40.5 MW, so
    # 10.5 is lost with a unit up (0.99) and 40.5 with none. In hour 2 the plant is on maintenance, and 20.25 is lost.
    case = case_of(
        {"shape": [1, 0.5]},
        areas=[{"id": "west"}, {"id": "east"}],
        loads=[{"id": "E", "bus": "east", "pd_mw": 40.5, "series": "shape", "voll_per_mwh": 9000.0}],
        generators=[{"id": "G", "bus": "west", "pmax_mw": 100.0, "units": 2, "mttf_h": 4.5, "mttr_h": 0.5}],
        transfer_limits=[{"from_area": "west", "to_area": "east", "max_mw": 30.0}],
        maintenance=[{"component": "G", "first_hour": 2, "hours": 1}],
    )
    copy, losses = again(case, tmp_path)
    for one in (case, copy):
        assert exact(one).eens_mwh.value == pytest.approx(0.99 * 10.5 + 0.01 * 40.5 + 20.25)
    for word in ["1 January of a nominal year", "voll_per_mwh", "Maintenance", "under an hour", "several units"]:
        assert word in losses


@pytest.mark.parametrize(
    ("cells", "given_mwh", "group"),
    [
        ({"charge_mw": 10.0, "efficiency": 0.5, "discharge_efficiency": 0.8}, 16 + 4, "storages"),
        ({"inflow_mw": 2.0, "initial_mwh": 5.0}, 5 + 4 * 2, "generatorstorages"),
        ({"refill_h": 2.0}, 20 + 20, "generatorstorages"),
        ({"refill_h": 1.0}, 3 * 20, "demandresponses"),
    ],
)
def test_our_stores_keep_their_figures(cells, given_mwh, group, tmp_path):
    case = case_of(
        {"shape": [1, 1, 0.5, 1]},
        areas=[{"id": "A"}],
        loads=[{"id": "A", "bus": "A", "pd_mw": 130.0, "series": "shape"}],
        generators=[
            {"id": "G", "bus": "A", "pmax_mw": 100.0},
            {"id": "S", "bus": "A", "pmax_mw": 25.0, "energy_mwh": 20.0} | cells,
        ],
    )
    for one in (case, again(case, tmp_path)[0]):
        assert unserved_mwh(one) == pytest.approx(90 - given_mwh)
    with h5py.File(tmp_path / "x.pras") as file:
        assert set(file) == {"regions", "generators", group}


def test_derated_states_keep_their_mean_capacity(tmp_path):
    states = [{"capacity_mw": 50.0, "probability": 0.2}, {"capacity_mw": 0.0, "probability": 0.05}]
    case = case_of(
        areas=[{"id": "A"}],
        generators=[{"id": "G", "bus": "A", "pmax_mw": 100.0}],
        unit_states=[{"generator": "G", "duration_h": 10.0} | state for state in states],
    )
    copy, losses = again(case, tmp_path)
    assert copy.components.unavailability == pytest.approx([0.2 / 2 + 0.05])
    assert "Derated states" in losses


def test_rts79_keeps_its_published_generation_risk(tmp_path):
    copy, losses = again(adequa.load_case("rts79"), tmp_path)
    assert "copper plate" in losses
    assert adequa.run(copy, model="copperplate", load="profile", workers=1).system.lole_h.value == pytest.approx(
        9.39, abs=0.01
    )


def replaced(path, **dataset):
    def edit(file):
        del file[path]
        if dataset:
            file.create_dataset(path, **dataset)

    return edit


def core(*rows):
    return np.array(list(rows), dtype=[(field, "S9") for field in ("name", "category", "region")])


@pytest.mark.parametrize(
    ("path", "dataset", "message"),
    [
        ("regions", {}, "is missing"),
        ("generators", {}, "is missing"),
        ("interfaces", {}, "is missing"),
        ("lines/repairprobability", {}, "is missing"),
        ("regions/load", {"data": np.ones((3, 2))}, "has the shape (3, 2)"),
        ("regions/load", {"data": [[1, 1], [1, np.nan]]}, "not nan, for east in step 2"),
        ("regions/load", {"data": [[1, -1], [1, 1]]}, "not -1"),
        ("regions/load", {"data": [[b"a", b"b"]] * 2}, "must hold integers"),
        ("generators/failureprobability", {"data": np.full((2, 2), 1.5)}, "from 0 to 1"),
        ("generators/_core", {"data": [1, 2]}, "list of records"),
        ("generators/_core", {"data": core(("W", "", "west"), ("E", "", "north"))}, "'north'"),
        ("generators/_core", {"data": core(("W", "", "west"), ("W", "", "east"))}, "repeats W"),
        ("regions/load", {"shape": (2, 2), "dtype": "u4"}, "does not hold"),
        ("regions/load", {"shape": (2, 2), "dtype": "u4", "chunks": (1, 1)}, "does not hold"),
        ("regions/load", {"data": np.ones((2, 2), "u4"), "scaleoffset": 0}, "uses a filter"),
    ],
)
def test_a_fault_names_its_dataset(path, dataset, message):
    found = refusal(pras(2, two_regions(), replaced(path, **dataset)))
    assert f"small.pras: {path}: " in found
    assert message in found


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("pras_dataversion", "v0.4.0"),
        ("pras_dataversion", "v1.0.0"),
        ("start_timestamp", "July"),
        ("power_unit", "hp"),
        ("timestep_length", 0),
        ("timestep_count", np.nan),
        ("timestep_count", [2, 2]),
        ("timestep_count", 10**12),
    ],
)
def test_a_fault_names_its_attribute(name, value):
    assert f"small.pras: {name}: " in refusal(pras(2, two_regions(), **{name: value}))


def test_a_step_that_does_not_fit_the_hours_is_refused():
    assert "neither divides an hour" in refusal(pras(2, two_regions(), timestep_length=90, timestep_unit="min"))


def test_a_cut_or_corrupted_file_never_gives_a_traceback():
    data = pras(2, two_regions())
    random = np.random.default_rng(1)
    for length in random.integers(1, len(data), 20):
        refusal(data[:length])
    # Most of the file is padding, where a change would test nothing.
    in_use = np.flatnonzero(np.frombuffer(data, np.uint8))
    for place in random.choice(in_use, 200):
        damaged = bytearray(data)
        damaged[place] ^= 1 << random.integers(8)
        try:
            opened(bytes(damaged))
        except adequa.InputError as error:
            assert "small" in str(error)


def test_text_of_variable_length_is_read_unless_its_heap_is_damaged():
    data = bytearray(pras(2, two_regions(), lambda file: file.attrs.update(power_unit="GW")))
    assert list(opened(bytes(data)).loads.pd_mw) == [100_000, 80_000]
    # The size of the heap's first object now leads into the zeros of its free space.
    data[data.index(b"GCOL") + 24] = 200
    assert "is damaged: the heap of texts" in refusal(bytes(data))


@pytest.mark.parametrize("kind", ["link", "soft link", "storage", "virtual"])
def test_no_other_file_is_read(kind, tmp_path):
    (other := tmp_path / "other.pras").write_bytes(pras(2, two_regions()))

    def edit(file):
        del file["regions/load"]
        file["elsewhere"] = h5py.ExternalLink(str(other), "regions")
        if kind == "link":
            file["regions/load"] = h5py.ExternalLink(str(other), "regions/load")
        elif kind == "soft link":
            file["regions/load"] = h5py.SoftLink("/elsewhere/load")
        elif kind == "storage":
            file.create_dataset("regions/load", (2, 2), "u4", external=[(str(other), 0, 16)])
        else:
            layout = h5py.VirtualLayout((2, 2), "u4")
            layout[:] = h5py.VirtualSource(str(other), "regions/load", (2, 2))
            file.create_virtual_dataset("regions/load", layout)

    found = refusal(pras(2, two_regions(), edit))
    assert "regions/load: is a link" in found or "regions/load: is virtual or is stored in another file" in found


def inflating_chunk(file):
    del file["regions/load"]
    dataset = file.create_dataset("regions/load", (2, 2), "u4", compression="gzip")
    dataset.id.write_direct_chunk((0, 0), zlib.compress(bytes(2**25)))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (replaced("generators/_core", shape=(10**10,), dtype=core().dtype, chunks=(9,)), "limit of 200,000 rows"),
        (replaced("regions/load", shape=(10**6, 10**6), dtype="u4", chunks=(9, 9)), "has the shape"),
        (replaced("regions/load", shape=(2, 2), dtype="u4", maxshape=(None, 2), chunks=(10**8, 2)), "has chunks"),
        (inflating_chunk, "does not unpack to its declared size"),
    ],
)
def test_a_small_file_cannot_take_much_memory(edit, message):
    data = pras(2, two_regions(), edit)
    tracemalloc.start()
    try:
        assert message in refusal(data)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["hdf5.MOST_NUMBERS", "hdf5.MOST_VARYING", "system.MOST_CELLS"])
def test_the_limits_are_on_all_datasets_together(limit, monkeypatch):
    monkeypatch.setattr(f"{reader.__name__}.{limit}", 5)
    assert "past the limit of 5 numbers" in refusal(pras(2, two_regions()))


def test_a_servers_limit_on_rows_holds():
    with row_limit(3), pytest.raises(TooManyRowsError, match="generators/_core"):
        opened(pras(2, two_regions()))


def test_a_table_is_read_whole_whatever_its_chunks():
    load = np.arange(6000).reshape(3000, 2)
    groups = {"regions": {("A",): {"load": 1}, ("B",): {"load": 1}}}
    groups["generators"] = {("G", "", "A"): SOUND | {"capacity": 1}}
    case = opened(pras(3000, groups, replaced("regions/load", data=load, chunks=(2, 1), shuffle=True, fletcher32=True)))
    assert case.series["load B"] * 5999 == pytest.approx(load[:, 1])
