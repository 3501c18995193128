"""The commands that take several studies."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import adequa
from adequa.cli import parameters as p
from adequa.cli.analysis import check_place
from adequa.cli.outputs import Exports, Outputs
from adequa.cli.parameters import option, with_flags
from adequa.cli.remote import fetched
from adequa.model.errors import InputError, Problem

if TYPE_CHECKING:
    from adequa.planning.pairing import Runner


@contextmanager
def study_runner(server: str | None, workers: int | None) -> Iterator["Runner"]:
    from adequa.api.studies import local_runner
    from adequa.cli.progress import progress_bar
    from adequa.wire.options import as_keywords

    check_place(server, workers)
    with progress_bar() as progress:
        if server:
            with adequa.Client(server) as client:
                yield lambda case, options: client.run(case, progress=progress, **as_keywords(options)).message
        else:
            with local_runner(workers, progress) as study:
                yield study


@with_flags(p.STUDY)
def credit(
    case: p.CaseName,
    resource: Annotated[list[str], option("The case's generators that make up the resource.", "ID,ID", "--resource")],
    metric: Annotated[str | None, option("The risk to hold level. Default: eens.", "eens|lole", "--metric")] = None,
    area: Annotated[str | None, option("Change the load of this area alone.", "AREA", "--area")] = None,
    workers: p.Workers = None,
    server: p.Server = None,
    json: p.Json = False,
    **options: Any,
) -> None:
    """Find a resource's capacity credit: its ELCC and its equivalent firm capacity."""
    from adequa.api.planning import credit_request
    from adequa.cli.listings import print_credit
    from adequa.planning.credit import capacity_credit

    given = fetched(case, options, server)
    request = credit_request(resource, metric, options, area)
    with study_runner(server, workers) as study:
        found = capacity_credit(study, given, request.options, request.resource, request.metric, request.area)
    print_credit(found, json)


@with_flags(p.STUDY)
def compare(
    case: p.CaseName,
    plans: Annotated[
        str | None, option("A table of plans, each a few edits of the case, with their costs.", "FILE", "--plans")
    ] = None,
    against: Annotated[list[str] | None, option("A whole other case to compare. It may be repeated.", "CASE")] = None,
    sweep: Annotated[
        list[str] | None, option("An option's values, such as load-scale=0.9,1.1.", "NAME=X,X", "--sweep")
    ] = None,
    workers: p.Workers = None,
    server: p.Server = None,
    json: p.Json = False,
    export: Exports = None,
    **options: Any,
) -> None:
    """Find what each of some plans saves, on the same samples."""
    from adequa.api.planning import candidates
    from adequa.cli.listings import print_comparison
    from adequa.planning.comparison import compare_plans
    from adequa.wire.options import options_from_keywords

    if not (plans or against or sweep):
        raise InputError(Problem("", "", "give --plans, --against or --sweep"))
    outputs = Outputs(None, export, inputs=[case, plans, *(against or ()), *p.input_files(options)])
    others = {name: fetched(name, dict(options), server) for name in against or ()}
    base = fetched(case, options, server)
    (named, cases) = candidates(base, plans, None, None)
    (more, more_cases) = candidates(base, others, None, dict(map(_swept, sweep or ())))
    with study_runner(server, workers) as study:
        found = compare_plans(study, base, options_from_keywords(**options), [*named, *more], [*cases, *more_cases])
    with outputs.written_after(found):
        print_comparison(found, json)


def _swept(words: str) -> tuple[str, list[Any]]:
    name, _, values = words.partition("=")
    kind = p.STUDY.get(name := name.strip().replace("-", "_"), (None,))[0]
    try:
        if kind in (int, float, str) and values and name not in p.FILES:
            return name, [kind(value) for value in values.split(",")]
    except ValueError:
        pass
    raise InputError(Problem("", "--sweep", f"{words!r} is not an option with its values, such as load-scale=0.9,1.1"))
