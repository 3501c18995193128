"""Digests of what figures were made by and from. Sums with different digests are never added together."""

import hashlib
from functools import cache
from pathlib import Path

from adequa.options.messages import changed
from adequa.v1.jobs_pb2 import PreparedStudy
from adequa.v1.options_pb2 import StudyOptions
from adequa.wire.fingerprints import Fingerprint

_PACKAGE = Path(__file__).parents[1]
# Nothing in these can change what a job returns. Any other package counts, and so does a new one.
_OUTSIDE_THE_ENGINE = {"api", "cli", "client", "formats", "platform", "presentation", "v1"}


@cache
def engine_digest() -> str:
    """Is of the engine's source, so nobody has to remember that a change could move a figure."""
    digest = hashlib.sha256()
    for package in sorted(one for one in _PACKAGE.iterdir() if one.is_dir() and one.name not in _OUTSIDE_THE_ENGINE):
        for module in sorted(package.rglob("*.py"), key=Path.as_posix):
            digest.update(module.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def study_digest(prepared: PreparedStudy, options: StudyOptions) -> str:
    """Is of the engine, the case as it is studied, and all the options but those that only say when to stop."""
    studied = PreparedStudy(case=prepared.case, riskiest_hours=prepared.riskiest_hours)
    content = hashlib.sha256(studied.SerializeToString(deterministic=True)).hexdigest()
    lasting = changed(options, cov=None, samples=None, years=None, time_limit=None)
    return f"{engine_digest()} {Fingerprint(lasting, beside=content).text}"


def is_of_this_engine(digest: str) -> bool:
    return digest.startswith(engine_digest())


# A process reads its source as it starts, since the files may be replaced by an upgrade while it runs.
engine_digest()
