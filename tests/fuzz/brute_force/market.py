"""The shedding that a market with level prices leaves, in one condition of a system."""

from tests.fuzz.brute_force.network import Network
from tests.fuzz.brute_force.programme import Sum

_PRICE_UNIT = 100


def network_of(system):
    return (MarketNetwork if system.options.get("shedding") == "market" else Network)(system)


class MarketNetwork(Network):
    """A unit sells what its cheapest blocks hold of its capacity. Each MW below its minimum is fined."""

    def _blocks(self, unit, capacity_mw):
        """Price and MW."""
        offers = [(row["price_per_mwh"], row["mw"]) for row in self._tables["offers"] if row["generator"] == unit["id"]]
        blocks = []
        for price, mw in sorted(offers) or [(unit.get("cost_c1", 0), unit["pmax_mw"])]:
            blocks.append((price, min(mw, capacity_mw)))
            capacity_mw -= blocks[-1][1]
        return blocks

    def _fine(self):
        """The highest value of a load, or twice the top price."""
        prices = [row["price_per_mwh"] for row in self._tables["offers"] + self._tables["bids"]]
        prices += [price for unit in self._tables["generators"] for price, _ in self._blocks(unit, 0)]
        return max(*(load.get("voll_per_mwh", 10_000) for load in self._tables["loads"]), 2 * max(map(abs, prices)))

    def cost(self, condition):
        loads = [load for load in self._tables["loads"] if condition.demand_mw[load["id"]] > 0]
        cost = Sum({("shed", load["id"]): load["voll_per_mwh"] for load in loads})
        for unit in self._tables["generators"]:
            for number, (price, _) in enumerate(self._blocks(unit, 0)):
                cost["block", unit["id"], number] = price
            cost["below", unit["id"]] = self._fine()
        for number, bid in enumerate(self._tables["bids"]):
            cost["bought", number] = -bid["price_per_mwh"]
        return cost * (1 / _PRICE_UNIT)

    def _may_shed(self, least_cost):
        return True

    def _injections(self, programme, condition):
        injection = super()._injections(programme, condition)
        for unit in self._tables["generators"]:
            name = unit["id"]
            blocks = self._blocks(unit, condition.capacity_mw[name])
            least_mw = 0 if self._system.options.get("ignore_minimum_outputs") else unit.get("pmin_mw", 0)
            sold = Sum()
            owed_mw = 0
            for number, (_, mw) in enumerate(blocks):
                owed_of_it_mw = min(mw, least_mw - owed_mw)
                sold += programme.variable(("block", name, number), owed_of_it_mw, mw)
                owed_mw += owed_of_it_mw
            below = programme.variable(("below", name), 0, owed_mw)
            programme.require(Sum({("output", name): 1}) - sold + below, 0, 0)
        for number, bid in enumerate(self._tables["bids"]):
            injection[bid["bus"]] -= programme.variable(("bought", number), 0, bid["mw"])
        return injection
