"""Compiled post-contingency power flows, and the screening of pairs."""
