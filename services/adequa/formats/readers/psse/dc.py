"""A RAW file's two-terminal DC lines, as links whose loss is that at the schedule, in proportion to the flow."""

import math

from adequa.formats.readers.equipment import FIXED_CONVERTERS, UNRATED_LINKS, Builder
from adequa.formats.readers.psse.network import is_on, name_of
from adequa.formats.readers.psse.records import Record
from adequa.formats.readers.psse.sections import Raw

_CURRENT_MODE = 2
_HOLDS_DC_VOLTAGE = 1
_HOLDS_POWER = 2
_FIXED_POWER_FACTOR = 2


def add(raw: Raw, buses: dict[str, Record], case: Builder) -> None:
    for section, prefix, convert in [("two-terminal dc", "DC_", _line_commutated), ("vsc", "VSC_", _voltage_source)]:
        for line, *ends in raw.records[section]:
            names = [end.get("IP") or end["IBUS"] for end in ends]
            if unknown := [name for name in names if name not in buses]:
                case.problem(line.where, "", f"there is no bus {unknown[0]}")
                continue
            cells = {"id": case.unique("links", name_of(prefix, line["NAME"] or "_".join(names)))}
            cells |= {"from_bus": names[0], "to_bus": names[1]}
            link = case.add("links", line.where, {**cells, "in_service": is_on(line, "MDC", case, 2), "max_mw": 0.0})
            try:
                convert(line, ends, [buses[name] for name in names], link, case)
            except (ArithmeticError, ValueError):
                if link["in_service"]:
                    case.problem(line.where, "", "the DC line's voltage and resistance cannot carry its schedule")
            if link["in_service"]:
                case.name(FIXED_CONVERTERS, link["id"])


def _current_ka(power_mw: float, voltage_kv: float, resistance_ohm: float) -> float:
    """Solves power = (voltage + resistance · current) · current."""
    if voltage_kv <= 0:
        raise ValueError
    return 2 * power_mw / (voltage_kv + math.sqrt(voltage_kv**2 + 4 * resistance_ohm * power_mw))


def _line_commutated(line: Record, ends: list[Record], buses: list[Record], link: dict, case: Builder) -> None:
    """VSCHD is the inverter's voltage plus the current times RCOMP. A negative SETVL is the inverter's power."""
    setting = line["SETVL"]
    resistance = line["RDC"]
    compounding = line["RCOMP"]
    if line["MDC"] == _CURRENT_MODE:
        current_ka = abs(setting) / 1000
    else:
        current_ka = _current_ka(abs(setting), line["VSCHD"], resistance * (setting > 0) - compounding)
    inverter_kv = line["VSCHD"] - compounding * current_ka
    received_mw = inverter_kv * current_ka
    sent_mw = round(received_mw + resistance * current_ka**2, 9)
    link |= {"p_mw": sent_mw, "max_mw": sent_mw, "reverse_mw": 0.0, "loss_share": 0.0}
    if link["in_service"]:
        case.name(UNRATED_LINKS, link["id"])
    if current_ka:
        link["loss_share"] = max(1 - received_mw / sent_mw, 0.0)
        for column, end, bus, mw in zip(("from_mvar", "to_mvar"), ends, buses, (sent_mw, received_mw), strict=True):
            link[column] = -mw * _tan_phi(end, bus, mw / current_ka, current_ka)


def _tan_phi(end: Record, bus: Record, dc_kv: float, current_ka: float) -> float:
    """Mvar drawn per MW by a six-pulse bridge with overlap, at the stored voltage and tap. The firing or
    extinction angle is kept within its limits, as the tap changer would keep it."""
    ac_kv = bus["VM"] * end["EBAS"] * end["TR"] / end["TAP"]
    drop_kv = 3 / math.pi * end["XC"] * current_ka
    needed_kv = math.pi / (3 * math.sqrt(2)) * (dc_kv / end["NB"] + drop_kv)
    angle = math.acos(min(needed_kv / ac_kv, 1)) if ac_kv > 0 else 0.0
    least = math.radians(end["ANMN"])
    most = math.radians(end["ANMX"])
    angle = max(min(angle, most) if most > 0 else angle, least)
    ac_kv = needed_kv / math.cos(angle)
    last = math.acos(math.cos(angle) - math.sqrt(2) * current_ka * end["XC"] / ac_kv)
    if last - angle < 1e-6:
        return math.tan(angle)
    return (2 * (last - angle) + math.sin(2 * angle) - math.sin(2 * last)) / (math.cos(2 * angle) - math.cos(2 * last))


def _voltage_source(line: Record, ends: list[Record], buses: list[Record], link: dict, case: Builder) -> None:
    """One converter holds the DC voltage. The other's DCSET is what it feeds into its AC bus."""
    types = [end["TYPE"] for end in ends]
    limits = [end["SMAX"] for end in ends]
    limits += [math.sqrt(3) * bus["BASKV"] * end["IMAX"] / 1000 for end, bus in zip(ends, buses, strict=True)]
    rating_mw = min((limit for limit in limits if limit > 0), default=0.0)
    link["max_mw"] = rating_mw
    if 0 in types:
        link["in_service"] = False
        return
    if sorted(types) != [_HOLDS_DC_VOLTAGE, _HOLDS_POWER]:
        case.problem(line.where, "TYPE", "one converter must be of type 1, and the other of type 2")
        return
    own = types.index(_HOLDS_POWER)
    fed_mw = ends[own]["DCSET"]
    voltage_kv = ends[1 - own]["DCSET"]
    current_ka = 0.0

    def converter_mw(end: Record) -> float:
        return max(end["ALOSS"] + 1000 * abs(current_ka) * end["BLOSS"], end["MINLOSS"]) / 1000

    # The losses and the current depend on each other, weakly.
    for _ in range(5):
        current_ka = _current_ka(fed_mw + converter_mw(ends[own]), voltage_kv, -line["RDC"])
    loss_mw = sum(map(converter_mw, ends)) + line["RDC"] * current_ka**2
    sent_mw = abs(fed_mw) + loss_mw * (fed_mw > 0)
    forward = (fed_mw > 0) == (own == 1)
    idle_mw = min(loss_mw, sum(max(end["ALOSS"], end["MINLOSS"]) for end in ends) / 1000)
    link |= {"p_mw": sent_mw if forward else -sent_mw, "loss_mw": idle_mw}
    link["loss_share"] = (loss_mw - idle_mw) / sent_mw if sent_mw else 0.0
    if not rating_mw:
        link |= {"max_mw": sent_mw * forward, "reverse_mw": sent_mw * (not forward)}
        case.name(UNRATED_LINKS, link["id"])
    fed = [-sent_mw, sent_mw - loss_mw][:: 1 if forward else -1]
    for column, end, mw in zip(("from_mvar", "to_mvar"), ends, fed, strict=True):
        if end["MODE"] == _FIXED_POWER_FACTOR and 0 < abs(end["ACSET"]) <= 1:
            link[column] = mw * math.copysign(math.sqrt(1 / end["ACSET"] ** 2 - 1), end["ACSET"])
