"""Cascades in DC: what protection does after an event, before the operators act."""
