"""Telling the files of a tool that Adequa does not read, so that the refusal can name it."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NoReturn

from adequa.model.errors import InputError, Problem

WHAT_IS_READ = (
    "Adequa reads MATPOWER, PSS/E RAW and RAWX, pandapower JSON, CGMES, UCTE, RTS-GMLC, PRAS, PyPSA, and its own "
    "tables as a workbook or as a folder with buses.csv, generators.csv and branches.csv"
)
# Folders in which these tools keep the files that mark them.
INNER_FOLDERS = ("inputs", "settings", "system")
HEAD_BYTES = 1024
# By tool, patterns for names in lower case. Any one of them marks it.
_MARKS = {
    "Antares": ("*.antares", "generaldata.ini"),
    "GenX": ("genx_settings.yml", "generators_variability.csv", "generators_data.csv"),
    "GridPath": ("scenario_description.csv", "projects.tab"),
    "Switch": ("switch_inputs_version.txt", "gen_build_costs.*", "gen_info.csv", "generation_projects_info.*"),
    "Sienna": ("user_descriptors.yaml", "*_time_series_storage.h5"),
    "PowerWorld": ("*.pwb",),
    "GE MARS": ("*.in02", "*.in05"),
    "PLEXOS": ("*plexos*.xml", "model * solution.zip"),
    "SERVM": ("*servm*.bak", "*servm*.mdf"),
    "Calliope": ("model.yaml", "techs.yaml"),
}
OUR_TABLES = ("buses.csv", "areas.csv", "branches.csv")
_PLEXOS_ROOT = b"<MasterDataSet"


def refuse_their_files(title: str, names: Iterable[str]) -> None:
    """Takes names without their folders. Adequa's own tables may have anything beside them."""
    by_lower_case = {name.lower(): name for name in names}
    if any(name.startswith(OUR_TABLES) for name in by_lower_case):
        return
    for tool, patterns in _MARKS.items():
        for lower_case, name in by_lower_case.items():
            if any(fnmatchcase(lower_case, pattern) for pattern in patterns):
                _refuse(title, tool, name)


def refuse_their_xml(title: str, name: str, head: bytes) -> None:
    """A PLEXOS database may have any name, so it is told by its first bytes."""
    if _PLEXOS_ROOT in head[:HEAD_BYTES]:
        _refuse(title, "PLEXOS", name)


def _refuse(title: str, tool: str, name: str) -> NoReturn:
    raise InputError(Problem(title, "", f"looks like a model for {tool} ({name}), which is not read. {WHAT_IS_READ}"))
