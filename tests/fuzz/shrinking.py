"""A failing system, cut down to what its failure needs."""

from contextlib import suppress

from tests.fuzz.checks import CHECKS, Trial

_NEEDED = {"id", "bus", "from_bus", "to_bus", "area", "pd_mw", "pmax_mw", "x_pu", "rate_mw", "voll_per_mwh"}


def fails(system, seed, check):
    """Any other error means that the cut left something that is no longer a system."""
    with suppress(Exception):
        try:
            CHECKS[check](Trial(system, seed))
        except AssertionError:
            return True
    return False


def _smaller(system):
    for option in system.options:
        other = system.copy()
        del other.options[option]
        yield other
    for table, rows in system.tables.items():
        for place in range(len(rows)):
            other = system.copy()
            del other.tables[table][place]
            yield other
    for table, rows in system.tables.items():
        for place, row in enumerate(rows):
            for column in sorted(row.keys() - _NEEDED):
                other = system.copy()
                del other.tables[table][place][column]
                yield other


def shrunk(system, still_fails):
    """No one option, row or cell can be taken from the result without ending its failure."""
    while smaller := next(filter(still_fails, _smaller(system.copy())), None):
        system = smaller
    return system
