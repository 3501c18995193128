"""Why a server turns down a request that is well formed."""


class RefusedError(Exception):
    """`code` names the gRPC status, and `reason` goes in its ErrorInfo."""

    code: str
    reason: str

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.message, self.field = message, field


class LimitError(RefusedError):
    """The request is past one of the deployment's limits."""

    code, reason = "RESOURCE_EXHAUSTED", "LIMIT"


class BusyError(RefusedError):
    """The same request may succeed once other work has ended."""

    code, reason = "RESOURCE_EXHAUSTED", "BUSY"


class StoreFullError(RefusedError):
    code, reason = "RESOURCE_EXHAUSTED", "STORE_FULL"

    def __init__(self) -> None:
        super().__init__("Redis is full, but for what accepted studies need; delete some studies or cases")


class WrongStateError(RefusedError):
    code, reason = "FAILED_PRECONDITION", "WRONG_STATE"


class UnauthenticatedError(RefusedError):
    code, reason = "UNAUTHENTICATED", "UNAUTHENTICATED"


class StoppingError(RefusedError):
    code, reason = "UNAVAILABLE", "STOPPING"


class AbandonedError(RefusedError):
    code, reason = "CANCELLED", "CANCELLED"
