"""Contingency lists as other programs write them."""
