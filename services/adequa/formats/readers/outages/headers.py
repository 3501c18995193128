"""The headers of an outage table, as GADS, TADS, PSS/E and people spell them."""

import re

_HOURS = r"(h|hrs?|hours?)"
_YEARLY = r"((1|occ|occurrences|outages|failures|f)_)?(per_)?(yr|year|a)"
_NUMBER = r"(_(number|num|no|id))?"
_FREQUENCY = r"((sustained|forced|permanent|perm|element)_)*((failure|outage)_(rate|frequency)|frequency|outages)"
_DURATION = r"((mean|average|avg|sustained|forced)_)*(repair(_time)?|(outage_)?duration|time_to_repair)"
_MILES = r"(mi|miles?)"
_KM = r"(km|kilomet(er|re)s?)"
_BY_LENGTH = (
    rf"{_FREQUENCY}_((1|occ|outages|failures)_)?((per_)?(yr|year)_(per_)?{{0}}|(per_)?{{0}}_(per_)?(yr|year)s?)"
)
_SPELLINGS = {
    "from_bus": rf"from(_?bus)?{_NUMBER}|i_?bus|bus_?(1|from)|f_?bus",
    "to_bus": rf"to(_?bus)?{_NUMBER}|j_?bus|bus_?(2|to)|t_?bus",
    "third_bus": rf"(last|third|tertiary)_?bus{_NUMBER}|k_?bus|bus_?3",
    "bus": rf"bus{_NUMBER}",
    "circuit": rf"(ckt|circuit){_NUMBER}",
    "unit": rf"(unit|machine){_NUMBER}",
    "id": "component",
    "fuel": "fuel_type|primary_fuel",
    "kind": "element_type",
    "pmax_mw": "(size|capacity)_mw",
    "kv": "(voltage|base)_kv",
    "kv_band": "(voltage|kv)_(class|range)(_kv)?",
    "mw_band": "(size|mw)_(class|range)(_mw)?|mw_trb_gen_nameplate",
    "length_mi": rf"((line|circuit)_)?(length_{_MILES}|miles)",
    "length_km": rf"((line|circuit)_)?length_{_KM}",
    "mttf_h": rf"mttf_{_HOURS}",
    "mttr_h": rf"mttr_{_HOURS}",
    "repair_h": rf"{_DURATION}_{_HOURS}",
    "failure_rate_per_yr": rf"{_FREQUENCY}_{_YEARLY}",
    "repair_rate_per_yr": rf"repair_rate_{_YEARLY}",
    "forced_outage_rate": "unavailability",
    "forced_outage_percent": "unavailability_percent",
    **{
        f"failure_rate_per_{count}{unit}_yr": _BY_LENGTH.format(f"{count}_?(circuit_)?{spelled}")
        for count in ("", "100")
        for unit, spelled in [("mi", _MILES), ("km", _KM)]
    },
}
_UNITLESS = {"mttf_h": "mttf", "mttr_h": "mttr", "repair_h": _DURATION, "failure_rate_per_yr": _FREQUENCY}
# From the best for an adequacy study down: the rate in demand, with deratings, and full outages alone.
_CHANCES = ("eford", "weford", "xeford", "ford", "efor", "wefor", "forced_outage_rate", "wfor")


def ours(name: str) -> str:
    """Our name for a column, or the name itself."""
    if chance_rank(name) is not None:
        return name
    for spellings in (_SPELLINGS, _UNITLESS):
        for own, pattern in spellings.items():
            if re.fullmatch(pattern, name[:80]):
                return own
    return name


def lacks_unit(name: str) -> bool:
    return chance_rank(name) is None and any(re.fullmatch(pattern, name[:80]) for pattern in _UNITLESS.values())


def chance_rank(name: str) -> int | None:
    """Of a column of forced outage rates: 0 for the most fitting kind."""
    kind = name.replace("forced_outage_percent", "forced_outage_rate")
    kind = re.sub("_(percent|pct)$", "", kind).replace("efor_d", "eford")
    return _CHANCES.index(kind) if kind in _CHANCES else None
