"""Contingency selection: which states to look at, and with what weight."""
