"""A study's result, for Python."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from adequa.v1 import result_pb2
from adequa.wire import printing

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The fields of the Result message, such as `result.system.eens_mwh.value`, and some conversions."""

    def __init__(self, message: result_pb2.Result) -> None:
        self.message = message

    def __getattr__(self, name: str) -> Any:
        if name not in result_pb2.Result.DESCRIPTOR.fields_by_name:
            raise AttributeError(f"a result has no {name}")
        return getattr(self.message, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *result_pb2.Result.DESCRIPTOR.fields_by_name]

    def __reduce__(self) -> tuple[type, tuple[result_pb2.Result]]:
        return type(self), (self.message,)

    def __repr__(self) -> str:
        system = self.message.system
        figures = f"LOLE {system.lole_h.value:.4g} h, EENS {system.eens_mwh.value:.4g} MWh"
        return f"<Result for {self.message.case_title}: {figures}, from {self.message.work.states:,} states>"

    def bus(self, bus: str | int) -> result_pb2.Indices:
        """One bus's indices."""
        for indices in self.message.buses:
            if indices.bus == str(bus):
                return indices
        raise KeyError(f"the result has no bus {bus}")

    def to_dict(self) -> dict[str, Any]:
        return printing.to_dict(self.message)

    def to_json(self) -> str:
        """What `adequa run --json` prints."""
        return printing.to_json(self.message)

    def to_frame(self) -> "pd.DataFrame":
        """A row for the system and one for each bus. Each index has a column, and three more for its
        errors, such as `lolp`, `lolp_standard_error`, `lolp_lower` and `lolp_upper`."""
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError("data frames need pandas: pip install pandas") from error
        rows = [self.message.system, *self.message.buses]
        index = pd.Index([row.bus or "system" for row in rows], name="bus")
        return pd.DataFrame([estimate_columns(row) for row in rows], index=index, dtype=float)


# While a study runs, it is called with the running Result and the best guess at the final number of states. Other work
# calls it with the number of jobs that are done, and their total.
OnProgress = Callable[[Any, int], None]


def estimate_columns(message: Any) -> dict[str, float | None]:
    """Each of a message's estimates as four columns, with None for what is unset."""
    return {
        name if part == "value" else f"{name}_{part}": getattr(estimate, part) if estimate.HasField(part) else None
        for name, field in message.DESCRIPTOR.fields_by_name.items()
        if field.message_type is result_pb2.Estimate.DESCRIPTOR
        for estimate in [getattr(message, name)]
        for part in result_pb2.Estimate.DESCRIPTOR.fields_by_name
    }
