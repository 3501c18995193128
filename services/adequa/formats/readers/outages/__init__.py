"""Outage data for a case that has none, or to replace its own."""

from adequa.formats.readers.outages import table
from adequa.formats.readers.outages import typical as typical_rates
from adequa.formats.readers.outages.components import components
from adequa.formats.readers.text import File
from adequa.model.draft import Draft


def apply(draft: Draft, sheets: list[File], *, typical: bool) -> None:
    """A component's own row comes first, then its class's, then the case's rates, then typical ones."""
    if not sheets and not typical:
        return
    everything = components(draft)
    if sheets:
        table.apply(draft, sheets, everything)
    if typical:
        draft.notes += typical_rates.fill(everything)
    draft.lacks_outage_data = False
