"""Questions that take several studies."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Unpack

from adequa.api.studies import local_runner
from adequa.formats.readers import CaseLike, as_case
from adequa.formats.readers.plans import read_plans
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem
from adequa.planning.accreditation import accredit_classes
from adequa.planning.comparison import compare_plans
from adequa.planning.credit import capacity_credit
from adequa.planning.margin import capacity_margin
from adequa.result import OnProgress
from adequa.v1 import planning_service_pb2 as pb
from adequa.wire.keywords import Options, documented
from adequa.wire.options import filled, listed, options_from_keywords
from adequa.wire.planning import accredit_request, margin_request

Plans = str | PathLike[str] | Mapping[str, CaseLike]


@documented
def credit(
    case: CaseLike,
    resource: str | Iterable[str],
    *,
    metric: str | None = None,
    area: str | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **options: Unpack[Options],
) -> pb.Credit:
    """The ELCC and the equivalent firm capacity of some of a case's generators. `metric` is eens or lole.
    With `area`, only that area's load is changed."""
    request = credit_request(resource, metric, options, area)
    with local_runner(workers, progress) as study:
        return capacity_credit(study, as_case(case), request.options, request.resource, request.metric, request.area)


def credit_request(
    resource: str | Iterable[str], metric: str | None, options: Mapping[str, Any], area: str | None = None
) -> pb.ComputeCreditRequest:
    return filled(
        pb.ComputeCreditRequest(resource=listed(resource), options=options_from_keywords(**options)),
        metric=metric,
        area=area,
    )


@documented
def compare(
    case: CaseLike,
    plans: Plans | None = None,
    *,
    costs: Mapping[str, float] | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **options: Unpack[Options],
) -> pb.Comparison:
    """What each plan saves against the case. `plans` is a table of edits, or cases by name with their `costs`.
    `sweep` gives values of options, such as {"load_scale": [0.9, 1.1]}."""
    base = as_case(case)
    named, cases = candidates(base, plans, costs, sweep)
    with local_runner(workers, progress) as study:
        return compare_plans(study, base, options_from_keywords(**options), named, cases)


def candidates(
    base: Case, plans: Plans | None, costs: Mapping[str, float] | None, sweep: Mapping[str, Sequence[Any]] | None
) -> tuple[list[pb.Plan], list[Case]]:
    known: dict[str, float] = {}
    if isinstance(plans, Mapping) or plans is None:
        cases = {name: as_case(one) for name, one in (plans or {}).items()}
    else:
        cases, known = read_plans(base, plans)
    if strangers := (costs or {}).keys() - cases.keys():
        raise InputError(Problem("", "costs", f"no plan is called {min(strangers)}"))
    named = [pb.Plan(name=name, cost=(known | dict(costs or {})).get(name)) for name in cases]
    swept = [
        pb.Plan(name=f"{option} {value}", options=options_from_keywords(**{option: value}))
        for option, values in (sweep or {}).items()
        for value in values
    ]
    return [*named, *swept], [*cases.values(), *[base] * len(swept)]


@documented
def margin(
    case: CaseLike,
    *,
    standard_hours: float | None = None,
    standard_ppm: float | None = None,
    scope: str | None = None,
    area: str | None = None,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **options: Unpack[Options],
) -> pb.Margin:
    """The flat load that just meets one of `standard_days`, `standard_hours` and `standard_ppm`, and the reserve
    margin there. `scope` is generation-only (the default), non-consequential or system; or else name an `area`."""
    request = margin_request(standard_hours, standard_ppm, scope, area, options)
    with local_runner(workers, progress) as study:
        return capacity_margin(study, as_case(case), request)


@documented
def accredit(
    case: CaseLike,
    by: str | None = None,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
    **options: Unpack[Options],
) -> pb.Accreditation:
    """The marginal credit of every class of generators. `by` is fuel (the default), area or generator."""
    request = accredit_request(by, options)
    with local_runner(workers, progress) as study:
        return accredit_classes(study, as_case(case), request)
