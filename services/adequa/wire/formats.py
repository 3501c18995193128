"""The version of everything that is stored (cases, studies, checkpoints, results), and its largest size."""

from adequa.model.errors import InputError, Problem

# Raise this, and migrate, only for a change that protobuf's own rules for added fields do not cover.
FORMAT_VERSION = 1
# gRPC's own 4 MiB is too small for a large case.
MESSAGE_LIMITS = [(f"grpc.max_{way}_message_length", 256 * 2**20) for way in ("send", "receive")]


def check_version(version: int, field: str = "format_version") -> None:
    if version > FORMAT_VERSION:
        message = f"version {version} was written by a later Adequa; this one reads up to {FORMAT_VERSION}"
        raise InputError(Problem("", field, message))
