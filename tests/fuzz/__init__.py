"""Tiny random systems that mix features, checked against a brute force and against relations that must hold."""
