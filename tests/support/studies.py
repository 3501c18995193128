"""Short ways to run studies and to compare their figures."""

import numpy as np

import adequa


def everything(case, **options):
    return adequa.run(case, method="enumerate", order=99, workers=1, **options)


def table(result, part="value"):
    """LOLP, EDNS and yearly frequency by the system and the buses, as the oracles give them."""
    rows = [[getattr(index, part) for index in (c.lolp, c.edns_mw, c.lolf)] for c in (result.system, *result.buses)]
    return (np.array(rows) * [1, 1, 8760 / result.hours]).T


def assert_near(estimate, true_value, rounding=1e-9):
    """Within three standard errors, which are small enough for that to mean something."""
    assert abs(estimate.value - true_value) <= 3 * estimate.standard_error + rounding * abs(true_value)
    assert estimate.standard_error <= 0.1 * abs(true_value)
