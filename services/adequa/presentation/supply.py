"""Indices that are read from capacity tables or delivery tables."""

from adequa.presentation.blocks import Table
from adequa.presentation.figures import with_error
from adequa.v1.equivalent_service_pb2 import DeliveryIndices, LoadPointIndices


def indices_table(heading: str, indices: DeliveryIndices | LoadPointIndices) -> Table:
    every = indices.system, *indices.buses
    rows = [(one.bus or "System", with_error(one.lole_h), with_error(one.eens_mwh)) for one in every]
    return Table((heading, "LOLE h", "EENS MWh"), rows)
