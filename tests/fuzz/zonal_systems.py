"""The random systems, in more areas and with transfer limits, for the zonal model."""

from itertools import permutations

from tests.fuzz.systems import Dice, random_system


def random_zonal_system(seed):
    """It has no market and no stores."""
    system = random_system(seed)
    dice = Dice(seed + 3 * 10**6)
    tables = system.tables
    options = system.options
    options |= {"model": "zonal", "sharing": dice.one_of(["shared", "own-first"])}
    options.pop("without", None)
    if options.get("shedding") == "market":
        del options["shedding"], options["ignore_minimum_outputs"]
    for store in system.stores():
        for column in store.keys() - {"id", "bus", "pmax_mw", "mttf_h", "mttr_h", "follows"}:
            del store[column]
    tables["buses"][1]["area"] = dice.one_of(["west", "north", "north"])
    if dice.between(0, 1) < 0.3:
        tables["buses"].append({"id": "I", "area": "isle"})
        tables["loads"].append({"id": "DI", "bus": "I", "pd_mw": dice.mw(5, 20), "voll_per_mwh": 1000})
    pairs = list(permutations(sorted({bus["area"] for bus in tables["buses"]}), 2))
    for number, (start, end) in enumerate(dice.some_of(pairs, dice.one_of([0, 2, 4]))):
        limit = {"from_area": start, "to_area": end, "max_mw": dice.mw(5, 40)}
        if system.profile and dice.between(0, 1) < 0.6:
            limit["series"] = f"transfer{number}"
            system.series[limit["series"]] = [dice.between(0, 1) for _ in system.profile]
        tables["transfer_limits"].append(limit)
    return system
