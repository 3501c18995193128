"""Evaluation along a timeline: which hours need a look, and what storage does in them."""
