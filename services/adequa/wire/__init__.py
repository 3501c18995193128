"""Conversions between the model and the protobuf messages, which also check what comes in."""
