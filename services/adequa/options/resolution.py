"""A study's options as they are used: checked against the table and the case, and with their defaults."""

from collections.abc import Iterable, Iterator

from adequa.model.case import Case
from adequa.model.errors import Problem, refuse
from adequa.options.conflicts import conflicts
from adequa.options.messages import changed, filled, word, words
from adequa.options.option import Option, Rule
from adequa.options.parameter import Kind
from adequa.options.table import EVERY_OPTION, OPTIONS
from adequa.v1.options_pb2 import StudyOptions


def resolve(given: StudyOptions, case: Case) -> StudyOptions:
    """Returns a checked copy with every default filled in. The choices come first, since they say which of the other
    options apply."""
    options = changed(given)
    _fill_defaults(options, case, (one for one in EVERY_OPTION if one.kind is Kind.CHOICE))
    refuse(Problem("", name, fault) for name, fault in [*_faults(options), *conflicts(options, case)] if fault)
    _fill_defaults(options, case, EVERY_OPTION)
    return options


def _applies(option: Option, options: StudyOptions) -> bool:
    return not option.only_with or word(options, option.only_with[0]) in option.only_with[1:]


def _fill_defaults(options: StudyOptions, case: Case, rows: Iterable[Option]) -> None:
    given = {field.name for field, _ in options.ListFields()}
    for option in rows:
        if option.default is not None and option.name not in given and _applies(option, options):
            default = option.default.value(options, case) if isinstance(option.default, Rule) else option.default
            filled(options, **{option.name: default})


def _faults(options: StudyOptions) -> Iterator[tuple[str, str]]:
    """Yields what is wrong with each option by itself."""
    for field, value in options.ListFields():
        option = OPTIONS[field.name]
        for number in (value if field.is_repeated else [value]) if field.enum_type else ():
            if number not in words(field.enum_type).values():
                yield option.name, f"{number} is not a known value"
        if option.within:
            yield option.name, option.within.fault(value)
        if not _applies(option, options):
            other, *allowed = option.only_with
            yield option.name, f"applies only to the {other} {' or '.join(allowed)}"
