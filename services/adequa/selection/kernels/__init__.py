"""Compiled code for drawing states and histories."""
