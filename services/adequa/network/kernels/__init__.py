"""Compiled code for the DC network under outages."""
