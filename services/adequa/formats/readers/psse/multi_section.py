"""Multi-section lines: branches in series through dummy buses, which fail as one line."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from adequa.formats.readers.equipment import Builder
from adequa.formats.readers.psse.sections import Raw
from adequa.model.tables import ISOLATED_BUS


def join(raw: Raw, case: Builder) -> None:
    if not (lines := raw.single("multi-section line")):
        return
    isolated = {bus["I"] for bus in raw.single("bus") if bus["IDE"] == ISOLATED_BUS}
    between: dict[frozenset[str], list[dict[str, Any]]] = defaultdict(list)
    for row in case.draft.tables["branches"]:
        between[frozenset((row.cells["from_bus"], row.cells["to_bus"]))].append(row.cells)
    taken: set[str] = set()
    for line in lines:
        name = f"{line['I']}-{line['J']} {line['ID']}"
        path = [line["I"], *(bus for number in range(1, 10) if (bus := line[f"DUM{number}"]) != "0"), line["J"]]
        steps = [between[frozenset(ends)] for ends in pairwise(path)]
        ids = [one["id"] for step in steps for one in step]
        if any(len(step) != 1 for step in steps) or len(set(ids) - taken) < len(ids):
            case.name("Multi-section lines that are not one chain of branches, whose sections fail separately", name)
            continue
        taken.update(ids)
        case.draft.groups.multi_sections[*sorted([line["I"], line["J"]]), line["ID"].upper()] = ids
        # A switch has no outage rates to lead with.
        sections = sorted((step[0] for step in steps), key=lambda one: one["kind"] != "line")
        case.fail_together(sections, isolated)
        leader = next(one for one in sections if "follows" not in one)
        if length_mi := sum(one.pop("length_mi", 0) for one in sections):
            leader["length_mi"] = length_mi
        what = "Multi-section lines, which fail as one, with the whole length and the outage rates on one section"
        case.name(what, f"{name} ({leader['id']})")
