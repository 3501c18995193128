"""Choices about what a network file leaves open: the unit of its lengths, and units that are merely off."""

from adequa.formats.readers.outages.rates import KM_PER_MILE
from adequa.model.draft import Draft
from adequa.model.errors import InputError, Problem, some
from adequa.model.tables import ISOLATED_BUS

_NO_UNIT = "length has no unit"


def set_length_unit(draft: Draft, unit: str) -> None:
    """Lengths whose file states their unit stay as they are."""
    if unit not in ("mi", "km"):
        raise InputError(Problem("", "length_unit", f"must be mi or km, not {unit!r}"))
    measured = [row.cells for row in draft.tables["branches"] if "length_mi" in row.cells]
    if not any(_NO_UNIT in note for note in draft.notes):
        draft.notes += ["The case states the unit of its lengths, so the length unit does not change them."] * bool(
            measured
        )
        return
    draft.notes = [note for note in draft.notes if _NO_UNIT not in note]
    for cells in measured if unit == "km" else ():
        cells["length_mi"] /= KM_PER_MILE


def count_off_units(draft: Draft) -> None:
    """They join at no output, so the operating point stays."""
    isolated = {row.cells.get("id") for row in draft.tables["buses"] if row.cells.get("type") == ISOLATED_BUS}
    units = [row.cells for row in draft.tables["generators"] if row.cells.get("bus") not in isolated]
    held_pu = {
        cells["bus"]: cells["vset_pu"] for cells in units if cells.get("in_service", True) and "vset_pu" in cells
    }
    off = [cells for cells in units if not cells.get("in_service", True) and cells["pmax_mw"] > 0]
    for cells in off:
        cells |= {"in_service": True} | {name: 0.0 for name in ("pg_mw", "qg_mvar") if name in cells}
        if cells["bus"] in held_pu:
            cells["vset_pu"] = held_pu[cells["bus"]]
    if off:
        size_mw = sum(cells["pmax_mw"] for cells in off)
        names = some(cells["id"] for cells in off)
        draft.notes.append(f"Generators that are off in the snapshot, and counted with {size_mw:,.0f} MW: {names}.")
