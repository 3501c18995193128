"""The folders of tools that Adequa does not read."""

import shutil

import pytest

import adequa
from adequa.formats.readers import bundled_folder
from tests.network.samples import refusal
from tests.network.test_damage import zipped

FOLDERS = {
    "Antares": ["study.antares", "settings/generaldata.ini", "input/areas/list.txt"],
    "GenX": ["Run.jl", "settings/genx_settings.yml", "system/Demand_data.csv"],
    "GridPath": ["features.csv", "scenario_description.csv", "inputs/load_zones.tab"],
    "Switch": ["options.txt", "inputs/gen_info.csv", "inputs/loads.csv"],
    "Sienna": ["system.json", "system_time_series_storage.h5"],
    "PowerWorld": ["Grid.PWB", "Grid.pwd"],
    "GE MARS": ["study.in02", "study.in05"],
    "SERVM": ["SERVM_2030.bak", "loads.csv"],
    "Calliope": ["model.yaml", "model_config/techs.yaml"],
}


def refusal_of(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    with pytest.raises(adequa.InputError) as caught:
        adequa.load_case(folder)
    (problem,) = caught.value.problems
    return problem.message


@pytest.mark.parametrize("tool", FOLDERS)
def test_a_folder_is_told_on_disk_and_in_an_archive(tool, tmp_path):
    files = dict.fromkeys(FOLDERS[tool], "a,b\n1,2\n")
    for message in (refusal_of(tmp_path, files), refusal(zipped(files))):
        assert f"a model for {tool} " in message
        assert "Adequa reads MATPOWER" in message


def test_a_plexos_database_is_told_by_its_content(tmp_path):
    database = '<?xml version="1.0"?>\n<MasterDataSet xmlns="http://tempuri.org/MasterDataSet.xsd"/>'
    assert "PLEXOS (West.xml)" in refusal_of(tmp_path, {"West.xml": database, "wind.csv": "a,b\n"})


def test_our_tables_may_have_another_tools_files_beside_them(tmp_path):
    folder = shutil.copytree(bundled_folder("rbts"), tmp_path / "case")
    (folder / "grid.pwb").write_text("x")
    (folder / "gen_info.csv").write_text("a,b\n1,2\n")
    assert len(adequa.load_case(folder).buses) == 6
