"""Compiled code for the whole path of a state in DC."""
