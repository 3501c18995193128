"""Why a server turns down a request that is well formed."""


class RefusedError(Exception):
    """`code` names the gRPC status, and `reason` goes in its ErrorInfo."""

    code: str
    reason: str

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.message = message
        self.field = field


class LimitError(RefusedError):
    """The request is past one of the deployment's limits."""

    code = "RESOURCE_EXHAUSTED"
    reason = "LIMIT"


class BusyError(RefusedError):
    """The same request may succeed once other work has ended."""

    code = "RESOURCE_EXHAUSTED"
    reason = "BUSY"


class StoreFullError(RefusedError):
    code = "RESOURCE_EXHAUSTED"
    reason = "STORE_FULL"

    def __init__(self) -> None:
        super().__init__("Redis is full, but for what accepted studies need; delete some studies or cases")


class StoreCommandError(RefusedError):
    """Redis is there, but a command or a script has failed in a way that a repeat will not cure."""

    code = "INTERNAL"
    reason = "STORE_ERROR"

    def __init__(self, reply: Exception) -> None:
        super().__init__(f"Redis answered one of Adequa's commands with an error: {reply}")


class DatabaseError(RefusedError):
    """The database is away. `cause` may name its address, and so is for the log alone."""

    code = "UNAVAILABLE"
    reason = "DATABASE_UNAVAILABLE"

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


class DatabaseDiskError(DatabaseError):
    code = "RESOURCE_EXHAUSTED"
    reason = "DISK_FULL"


class DatabaseDeniedError(DatabaseError):
    code = "INTERNAL"
    reason = "STORE_DENIED"


class DatabaseDamagedError(DatabaseError):
    code = "DATA_LOSS"
    reason = "DATABASE_DAMAGED"


class WrongStateError(RefusedError):
    code = "FAILED_PRECONDITION"
    reason = "WRONG_STATE"


class UnauthenticatedError(RefusedError):
    code = "UNAUTHENTICATED"
    reason = "UNAUTHENTICATED"


class StoppingError(RefusedError):
    code = "UNAVAILABLE"
    reason = "STOPPING"


class AbandonedError(RefusedError):
    code = "CANCELLED"
    reason = "CANCELLED"
