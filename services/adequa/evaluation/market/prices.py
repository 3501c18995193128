"""The prices that a case gives the market, and the order of shedding that follows from them."""

from collections.abc import Iterator

import numpy as np

from adequa.evaluation.market.blocks import Blocks, unpriced_units
from adequa.evaluation.shedding import Rule
from adequa.model.arrays import Flags, Floats
from adequa.model.case import Case
from adequa.model.columns import given
from adequa.model.errors import InputError, Problem, some

DEFAULT_VOLL = 10_000.0


def check_prices(case: Case, unpriced: Flags, field: str) -> None:
    units = case.generators
    if unpriced.any() and unpriced[units.pmax_mw > 0].all():
        raise InputError(Problem("", field, "no generator has an offer, or a cost_c1 or cost_c2"))
    if (falling := units.cost_c2 < 0).any():
        raise InputError(Problem("", field, f"a price may not fall with output, as for {some(units.id[falling])}"))


def price_cautions(case: Case, unpriced: Flags) -> Iterator[str]:
    if unpriced.any():
        yield f"Generators with no offer or cost, taken as free: {some(case.generators.id[unpriced])}."
    if np.isnan(case.loads.voll_per_mwh[case.loads.pd_mw > 0]).any():
        yield f"A load with no voll_per_mwh bids {DEFAULT_VOLL:,.0f} $/MWh, or twice the top offer if that is more."


def shedding_cautions(case: Case) -> Iterator[str]:
    """The warnings for a study in which the market decides the shedding."""
    yield from price_cautions(case, unpriced_units(case, case.offers))
    if len(set(case.loads.load_class)) > 1:
        yield "The market sheds loads by their value alone, whatever their classes."


def load_values(case: Case, blocks: Blocks) -> Floats:
    return given(case.loads.voll_per_mwh, max(DEFAULT_VOLL, 2 * blocks.top_price))


def market_rule(case: Case) -> Rule:
    """The order in which the market sheds loads. Raises InputError where the case has no prices to clear at."""
    check_prices(case, unpriced_units(case, case.offers), "shedding")
    values = load_values(case, Blocks.of(case, case.offers, case.bids))
    cheapest = float(values.min()) if len(values) else 1.0
    return Rule(values / cheapest, cheapest)
