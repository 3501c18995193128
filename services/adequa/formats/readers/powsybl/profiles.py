"""What CGMES profiles state themselves, where pypowsybl would fill in a default or leave equipment out."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import iterparse

from adequa.model.errors import some

# By id, an object's class and those of its properties that are needed.
Objects = dict[str, dict[str, str]]

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_NODES = ("Terminal.TopologicalNode", "Terminal.ConnectivityNode")
_RATINGS = ("ACDCConverter.maxP", "ACDCConverter.baseS")
_POWERS = dict.fromkeys(("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply"), "EnergyConsumer.p")
_POWERS |= {"EquivalentInjection": "EquivalentInjection.p"}
_NEEDED = {*_NODES, *_RATINGS, *_POWERS.values(), "Terminal.ConductingEquipment"}


def _id(text: str) -> str:
    return text.strip().removeprefix("urn:uuid:").lstrip("#_")


def objects(profiles: Iterable[bytes]) -> Objects:
    found: Objects = defaultdict(dict)
    for data in profiles:
        for _, element in iterparse(io.BytesIO(data)):
            if name := element.get(f"{_RDF}ID") or element.get(f"{_RDF}about"):
                own = found[_id(name)]
                if (kind := element.tag.rpartition("}")[2]) in _POWERS:
                    own["class"] = kind
                for child in element:
                    if (key := child.tag.rpartition("}")[2]) in _NEEDED:
                        own[key] = _id(child.get(f"{_RDF}resource") or child.text or "")
                element.clear()
    return dict(found)


def converter_ratings_mw(found: Objects) -> dict[str, float]:
    """The greatest active power, or else the base apparent power."""
    stated = {name: [float(own[key]) for key in _RATINGS if own.get(key)] for name, own in found.items()}
    return {name: mw for name, values in stated.items() if (mw := next((one for one in values if one > 0), 0))}


def missing_parts(found: Objects) -> Iterator[str]:
    loose = [
        own.get("Terminal.ConductingEquipment", name)
        for name, own in found.items()
        if (nodes := [own[key] for key in _NODES if key in own]) and not any(node in found for node in nodes)
    ]
    if loose:
        exchanges = [float(found.get(name, {}).get("EquivalentInjection.p") or 0) for name in loose]
        lost = f", and with it exchanges of {sum(exchanges):g} MW net export" if any(exchanges) else ""
        yield (
            "The boundary set is missing or is another version; give its EQ_BD and TP_BD files with the profiles. "
            f"Equipment that ends at a node in none of the files is left out{lost}: {some(dict.fromkeys(loose))}."
        )
    if unset := [name for name, own in found.items() if "class" in own and _POWERS[own["class"]] not in own]:
        yield f"Loads and exchanges that no SSH profile gives a power, which may count as 0 MW: {some(unset)}."
