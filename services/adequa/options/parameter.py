"""What is said of anything that a caller can set. A keyword, a flag and their help all come from that."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto


class Kind(Enum):
    """The type of a value."""

    NUMBER = auto()
    COUNT = auto()
    HOUR = auto()  # Its number, or a time within it.
    SWITCH = auto()
    TEXT = auto()
    CHOICE = auto()  # One of the values of the enumeration that its field has.
    NAMES = auto()  # Given apart, or with commas between them. The flag may be repeated.
    TEXTS = auto()  # Each is taken whole, as a path must be. The flag may be repeated.
    OBJECT = auto()  # A value that only Python can give.


class Topic(Enum):
    """Analyses choose their options by these."""

    INPUT = auto()
    NETWORK = auto()
    RATINGS = auto()
    SHEDDING = auto()
    EVENTS = auto()
    LOAD = auto()
    HOUR = auto()
    DEPENDENCE = auto()
    METHOD = auto()
    ENUMERATION = auto()
    EXTRAS = auto()
    EXECUTION = auto()


# The headings of `--help`, in order.
HEADINGS = {
    Topic.INPUT: "Input data",
    Topic.NETWORK: "Network model",
    Topic.RATINGS: "Network model",
    Topic.SHEDDING: "Load shedding",
    Topic.EVENTS: "Load shedding",
    Topic.LOAD: "Load model",
    Topic.HOUR: "Load model",
    Topic.DEPENDENCE: "Dependent outages",
    Topic.METHOD: "Method and precision",
    Topic.ENUMERATION: "State enumeration",
    Topic.EXTRAS: "Equivalents and further results",
    Topic.EXECUTION: "Output and execution",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    placeholder: str  # What stands for its value in `--help`.
    meaning: str
    topic: Topic | None = None  # None for one that belongs to a single analysis.
    _: KW_ONLY
    has_flag: bool = True
    has_keyword: bool = True
    is_required: bool = False

    @property
    def flag(self) -> str:
        return as_flag(self.name)

    @property
    def help(self) -> str:
        return self.meaning


def as_flag(name: str) -> str:
    return "--" + name.replace("_", "-")
