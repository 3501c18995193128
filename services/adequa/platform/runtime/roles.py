"""Callers, and what each role may call."""

import re
from dataclasses import dataclass
from enum import IntEnum

from adequa.platform.runtime.refusals import RefusedError

_READS = re.compile(r"(Get|List|Watch|Wait|Export)(?![a-z])")
_DELETES = re.compile(r"Delete(?![a-z])")


class Role(IntEnum):
    """Each has the rights of those before it."""

    NONE = 0
    READER = 1
    RUNNER = 2
    ADMIN = 3


class ForbiddenError(RefusedError):
    code = "PERMISSION_DENIED"
    reason = "ROLE"


def role_for(method: str) -> Role:
    """By its first word, so that a new RPC is closed to readers unless its name says that it only reads."""
    if _READS.match(method):
        return Role.READER
    return Role.ADMIN if _DELETES.match(method) else Role.RUNNER


@dataclass(frozen=True)
class Caller:
    tenant: str
    name: str
    role: Role

    def check_may_call(self, method: str) -> None:
        needed = role_for(method)
        if self.role < needed:
            raise ForbiddenError(f"{method} needs the role {needed.name.lower()}; yours is {self.role.name.lower()}")
