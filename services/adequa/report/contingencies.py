"""A contingency analysis as tables and as a report."""


def write_contingencies() -> None:
    raise NotImplementedError
