"""The three scopes of loss of load, side by side. A result from an earlier release has only the widest."""

from adequa.presentation import tables
from adequa.presentation.blocks import Table
from adequa.presentation.figures import with_error
from adequa.v1.result_pb2 import Indices, Result

TITLES = {"generation_only": "Generation only", "non_consequential": "Non-consequential", "system": "All load shed"}
EXPLANATION = (
    "Generation only is what would be short with all buses as one. A resource adequacy standard, such as one day in "
    "ten years, speaks of that or, in a zonal study, counts the transfer limits too. Non-consequential loss adds what "
    "the network's limits shed. All load shed also counts load that protection trips or that is cut off from every "
    "source."
)
_SHOWN = ("lolp", "lole_h", "lole_d", "edns_mw", "eens_mwh", "lolf", "duration_h")


def scopes(result: Result) -> dict[str, Indices]:
    """By the name of its field, the narrowest first."""
    return {name: getattr(result, name) for name in TITLES if result.HasField(name)}


def side_by_side(result: Result) -> Table:
    """Empty where the result has only one scope."""
    found = scopes(result)
    if len(found) < 2:
        return Table((), ())
    rows = [
        (tables.name(index), tables.unit(result, index), *(with_error(getattr(one, index)) for one in found.values()))
        for index in _SHOWN
        if any(getattr(one, index).HasField("value") for one in found.values())
    ]
    if any(one.HasField("loss_days") for one in found.values()):
        days = (with_error(one.loss_days) for one in found.values())
        rows.append(("Days with loss", tables.unit(result, "lole_d"), *days))
    if any(one.verdict for one in found.values()):
        standard = f"{result.options.standard_days:g} {tables.unit(result, 'lole_d')}"
        rows.append(("Verdict", standard, *map(tables.verdict_word, found.values())))
    return Table(("By scope", "Unit", *(TITLES[name] for name in found)), rows, 2)
