"""GADS's types of generating unit, and the values of a generator's `fuel` that each one covers."""

import re
from functools import lru_cache

from adequa.formats.readers.outages.components import fuel_name

_SPELLINGS = {
    "gas turbine": "gas turbines?|combustion turbines?|(gas )?(gt|ct)|ocgt|simple cycle",
    "combined cycle": "combined cycles?( block)?|(gas )?cc|ccgt|ngcc",
    "jet engine": "jet engines?",
    "pumped storage": "(hydro )?pumped (storage|hydro)( hydro)?",
    "hydro": "hydro ?(electric)?",
    "diesel": "diesels?",
    "multi boiler": "multi boiler( multi turbine)?",
    "oil and gas": "oil (and )?gas|gas and oil",
}
_REACTORS = ("pwr", "bwr", "candu")
# The types that take in others. GADS's fossil units are steam units.
_GROUPS = {
    "fossil": {"fossil", "coal", "lignite", "oil", "gas", "oil and gas"},
    "oil and gas": {"oil and gas", "oil", "gas"},
    "nuclear": {"nuclear", *_REACTORS},
}
_KNOWN = {*_SPELLINGS, *_GROUPS["fossil"], *_GROUPS["nuclear"], "geothermal"}
# Words that only qualify a type, as in Coal Primary and Nuclear All Types.
_QUALIFIERS = re.compile(r"\b(primary|fired|units?|all( fuels?)?( types)?)\b")
# The family before a type, as in Fossil Coal and Nuclear PWR.
_FAMILY = re.compile(rf"^(fossil( steam)?( |$)|nuclear (?={'|'.join(_REACTORS)}))")


@lru_cache(maxsize=1024)
def name_of(text: str) -> str:
    """One name for each type or fuel, however it is spelled. Empty if the text has only qualifiers."""
    words = " ".join(re.sub(r"[\W_]+", " ", text.lower()).split())
    bare = " ".join(_QUALIFIERS.sub("", words).split())
    name = fuel_name(_FAMILY.sub("", bare))
    if not name and (bare or "all fuel types" in words):
        return "fossil"
    return next((own for own, pattern in _SPELLINGS.items() if re.fullmatch(pattern, name)), name)


def is_known(text: str) -> bool:
    return name_of(text) in _KNOWN


def covered_by(text: str) -> frozenset[str]:
    """The names that a class of this type or fuel applies to. None are listed for a class of any fuel."""
    name = name_of(text)
    return frozenset(_GROUPS.get(name, {name} - {""}))
