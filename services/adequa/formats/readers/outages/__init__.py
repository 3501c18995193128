"""Outage data for a case that has none, or to replace its own."""

from adequa.formats.readers.outages import rows, table
from adequa.formats.readers.outages import typical as typical_rates
from adequa.formats.readers.outages.components import components
from adequa.formats.readers.text import File
from adequa.model.draft import Draft


def apply(
    draft: Draft, sheets: list[File], *, typical: bool, length_unit: str | None = None, skip_unknown: bool = False
) -> None:
    """A component's own row comes first, then its class's, then the case's rates, then typical ones."""
    if not sheets and not typical:
        return
    everything = components(draft)
    if sheets:
        table.apply(draft, rows.read(sheets, draft, length_unit), sheets[0].name, everything, skip_unknown=skip_unknown)
    if typical:
        draft.notes += typical_rates.fill(everything)
    draft.lacks_outage_data = False
