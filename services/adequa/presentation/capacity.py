"""A margin or an accreditation: its words and tables, for the terminal and for an HTML page."""

from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from adequa.model.text import printable
from adequa.presentation import destinations
from adequa.presentation.figures import UNSET
from adequa.v1.planning_service_pb2 import Accreditation, Margin
from adequa.v1.result_pb2 import Estimate
from adequa.wire.options import as_keywords, word


@dataclass(frozen=True)
class View:
    """Its first column is text, and the rest are figures."""

    title: str
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]


def _cells(estimate: Estimate, form: str) -> tuple[str, str]:
    """The value and the interval."""
    given = {field.name: format(value, form) for field, value in estimate.ListFields()}
    if "value" not in given:
        return UNSET, UNSET
    return given["value"], f"{given.get('lower', UNSET)} to {given.get('upper', UNSET)}"


def summary(found: Margin | Accreditation) -> str:
    if isinstance(found, Accreditation):
        return "A credit is the energy that one more MW of a class saves, over what a perfect MW saves."
    place = f"area {found.area}" if found.area else f"the scope {word(found, 'scope')}"
    standard = f"the standard of {found.standard:g} {found.unit}"
    if not found.HasField("load_add_mw"):
        return f"No load that was tried meets {standard} in {place}."
    added_mw = found.load_add_mw.value
    return f"In {place}, {standard} is just met with {abs(added_mw):,.1f} MW {'less' if added_mw < 0 else 'more'} load."


def views(found: Margin | Accreditation) -> list[View]:
    if isinstance(found, Accreditation):
        headings = ("Class", "MW", "Credit", "Interval", "Copper plate", "Interval")
        rows: list[tuple[str, ...]] = [
            (
                one.name,
                f"{one.size_mw:,.1f}",
                *_cells(one.marginal_credit, ".3f"),
                *_cells(one.copper_plate_credit, ".3f"),
            )
            for one in found.classes
        ]
        return [View("Marginal credits", headings, rows)]
    as_it_stands = f"{found.installed_mw / found.peak_mw - 1:.2%}" if found.peak_mw else UNSET
    rows = [
        ("Peak load, MW", f"{found.peak_mw:,.1f}", ""),
        ("Installed capacity, MW", f"{found.installed_mw:,.1f}", ""),
        ("Unforced capacity, MW", f"{found.unforced_mw:,.1f}", ""),
        ("Reserve margin as it stands", as_it_stands, ""),
        ("Load added, MW", *_cells(found.load_add_mw, ",.1f")),
        ("Required reserve margin, installed", *_cells(found.reserve_margin, ".2%")),
        ("Required reserve margin, unforced", *_cells(found.unforced_reserve_margin, ".2%")),
        (f"Risk, {found.unit}", *_cells(found.risk, ".4g")),
    ]
    if found.area:
        rows.append(("Unforced capacity to hold, MW", *_cells(found.required_capacity_mw, ",.1f")))
        rows.append(("Firm import needed alone, MW", *_cells(found.required_import_mw, ",.1f")))
    shown = [View("Margin", ("Figure", "Value", "Interval"), rows)]
    if found.worst_buses:
        rows = [(one.bus, *_cells(one.lolp, ".3g")) for one in found.worst_buses]
        shown.append(View("Where load is lost", ("Bus", "LOLP", "Interval"), rows))
    return shown


def write_capacity_report(found: Margin | Accreditation, path: destinations.PathName) -> None:
    """Write a margin or an accreditation as one HTML file. Raises InputError where the path cannot be written."""
    destinations.check_report(path := Path(path))
    templates = Environment(
        loader=PackageLoader("adequa.presentation"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=StrictUndefined,
    )
    options = as_keywords(found.options)
    options.pop("sampler", None)
    page = templates.get_template("capacity.html").render(
        found=found,
        subject="reserve margin" if isinstance(found, Margin) else "accreditation",
        summary=summary(found),
        views=views(found),
        options=options,
    )
    with destinations.replacing(path) as part:
        part.write_text(page, encoding="utf-8")
