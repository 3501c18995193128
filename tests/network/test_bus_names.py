import pytest

import adequa
from tests.network.samples import MATPOWER, raw


def test_names_and_places_come_with_a_network_file(tmp_path):
    (tmp_path / "small.m").write_text(MATPOWER)
    alone = adequa.load_case(tmp_path / "small.m")
    assert list(alone.buses.name) == ["50% {load}", "it's", "x"]
    (tmp_path / "small_buses.csv").write_text("bus_i,Lat,Lon\n20,37.5,-122.25\n99,1,1\n")
    case = adequa.load_case(tmp_path)
    assert (case.buses.latitude[1], case.buses.longitude[1]) == (37.5, -122.25)
    assert "Buses of small_buses.csv that the network does not have: 99." in case.notes
    (tmp_path / "small_buses.csv").write_text("bus_i,Lat,Lon\n20,north,-122.25\n")
    with pytest.raises(adequa.InputError, match=r"small_buses.csv.*2.*lat"):
        adequa.load_case(tmp_path)


def test_names_leave_the_hash_as_it_was(tmp_path):
    (tmp_path / "named.m").write_text(MATPOWER)
    (tmp_path / "plain.m").write_text(MATPOWER.split("mpc.bus_name")[0])
    assert adequa.load_case(tmp_path / "named.m").hash == adequa.load_case(tmp_path / "plain.m").hash


@pytest.mark.parametrize("version", [30, 33])
def test_a_raw_file_names_its_buses(tmp_path, version):
    lines = raw(version).splitlines()
    number, _, rest = lines[3].partition(",")
    lines[3] = f"{number}, 'NORTH  GATE '," + rest.rpartition("'")[2].partition(",")[2]
    (tmp_path / "case.raw").write_text("\n".join(lines))
    assert adequa.load_case(tmp_path / "case.raw").buses.name[0] == "NORTH GATE"
