"""Equivalencing: reduced networks, and tables that stand in for generation and transmission."""
