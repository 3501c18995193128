"""Index aggregation: outcomes into tallies, and tallies into indices with their errors."""
