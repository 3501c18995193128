"""A case's components as PSS/E's lists see them: a three-winding transformer or a multi-section line is one."""

from collections import defaultdict

from adequa.formats.readers.imported import groups_of
from adequa.formats.readers.names import Names
from adequa.model.draft import Draft

BUS = r"(?:BUS )?(\d+)"
ENDS = rf"{BUS} TO {BUS}(?: TO {BUS})?(?: (?:CIRCUIT|CKT) (\S+))?"


class Elements:
    def __init__(self, draft: Draft) -> None:
        self.names = Names(draft)
        self._multi_sections = groups_of(draft).multi_sections
        # By the branch that has their outage rates, those that fail as one.
        self.together: dict[str, list[str]] = defaultdict(list)
        for label in self.names.rows:
            self.together[self.leader(label)].append(label)

    def leader(self, label: str) -> str:
        follows = self.names.rows[label].cells.get("follows")
        return f"branch:{follows}" if follows and label.startswith("branch:") else label

    def ends(self, leader: str) -> set[str]:
        """A star point or a dummy bus is no end."""
        rows = [self.names.rows[label].cells for label in self.together[leader]]
        terminals = [cells[end] for cells in rows for end in ("bus", "from_bus", "to_bus") if end in cells]
        return {bus for bus in terminals if terminals.count(bus) == 1} or set(terminals)

    def branch(self, *parts: str) -> list[str]:
        """From the buses and the circuit, as ENDS finds them. Raises LookupError."""
        ends = [end for end in parts[:-1] if end]
        circuit = parts[-1] or "1"
        if sections := self._multi_sections.get((*sorted(ends), circuit)):
            return [f"branch:{name}" for name in sections]
        return self.names.branch(ends, circuit)
