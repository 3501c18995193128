"""Readers and writers of cases and their data."""
