"""How an analysis is declared.

A module of this package subclasses `Analysis`, and ends with `ANALYSIS = TheSubclass()`. The module's name is that of
the function, the `Client` method, the command and the kind of operation. Its docstring is the command's help, and the
class's docstring is the function's. The class names its RPC, lists its arguments and options, and has two methods:
`run` and `tables`. The other methods are for the few analyses whose keywords are not simply fields of their requests.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, replace
from types import ModuleType
from typing import Any, Generic, TypeVar

from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from adequa.analyses import registry
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.execution.runner import Runner
from adequa.formats.readers import as_case
from adequa.formats.readers.monitored import has_mon_file, with_mon_files_read
from adequa.model.case import Case
from adequa.model.errors import InputError, Problem, refuse
from adequa.options.hour import about_the_hour, settle_hour
from adequa.options.messages import filled, options_from_keywords
from adequa.options.option import Option
from adequa.options.parameter import Kind, Parameter, Topic
from adequa.options.table import EVERY_OPTION, OPTIONS
from adequa.presentation.blocks import Block, Table
from adequa.presentation.findings import Findings
from adequa.presentation.message_tables import as_fact, chosen_options, message_tables
from adequa.version import __version__
from adequa.wire.services import STANDALONE_SERVICES

Request = TypeVar("Request", bound=Message)
Response = TypeVar("Response", bound=Message)


@dataclass(frozen=True)
class Argument(Parameter):
    """A parameter of one analysis. It fills the request's field of its name, and hides any option of that name."""

    _: KW_ONLY
    is_positional: bool = False  # In Python, after the case.
    default: Any = None
    names_an_input: bool = False  # Its value is a file or a case, which no output may replace.


OUT = Argument(
    "out", Kind.NAMES, "ID,ID", "The generators, branches and links that are out.", is_positional=True, default=()
)


def rpc_of(module: ModuleType, name: str) -> MethodDescriptor:
    """Finds "Service.Method" in a generated module. Its request must have a CaseSource called `case`."""
    service, method = name.split(".")
    return module.DESCRIPTOR.services_by_name[service].methods_by_name[method]


class Analysis(ABC, Generic[Request, Response]):
    rpc: MethodDescriptor
    subject: str  # What a report is called, such as "reserve margin".
    arguments: Sequence[Argument] = ()
    options: Sequence[Option] = ()  # Those that apply. They fill the request's `options`, with the time limit.
    main_table = "summary"  # The list in the answer that a single CSV file takes.
    # Whether any other option is passed on too, and not refused. The first analyses were released so.
    takes_every_option = False
    is_a_study = False
    # Where the request holds the keywords of one state, such as "states[0]". An error about those leaves it out.
    state_path = ""

    def __init__(self) -> None:
        self.name = type(self).__module__.rpartition(".")[2]
        self.function_name = registry.function_name(self.name)
        self.request: Any = GetMessageClass(self.rpc.input_type)
        self.response: Any = GetMessageClass(self.rpc.output_type)

    @abstractmethod
    def run(self, runner: Runner, case: Case, request: Request) -> Response:
        """Answers the question. The request comes without its case."""

    @abstractmethod
    def tables(self, answer: Any) -> Iterable[Block]:
        """Yields the sentences and the tables of the terminal and the report."""

    # What follows from the declaration.

    @property
    def kind(self) -> str:
        """The name of its operations."""
        return registry.command_name(self.name)

    @property
    def is_standalone(self) -> bool:
        return self.rpc.containing_service.full_name in STANDALONE_SERVICES.values()

    @property
    def time_limit(self) -> Option:
        return OPTIONS["time_limit"]

    def parameters(self) -> list[Parameter]:
        """Returns its arguments and the options that apply to it."""
        own = {argument.name for argument in self.arguments}
        options = {option.name: option for option in (*self.options, self.time_limit) if option.name not in own}
        return [*self.arguments, *options.values()]

    def keywords(self) -> list[Parameter]:
        """Returns all that its function takes."""
        found = {one.name: one for one in self.parameters() if one.has_keyword}
        others = [one for one in EVERY_OPTION if one.name not in found and one.topic is not Topic.HOUR]
        return [*found.values(), *(others if self.takes_every_option else ())]

    def request_from(self, case: GivenCase, given: Mapping[str, Any]) -> Request:
        """Makes the request from the function's keywords. None is the default of each."""
        keywords = {name: list(value) if isinstance(value, Iterator) else value for name, value in given.items()}
        if has_mon_file(keywords):
            with_notes, keywords = with_mon_files_read(case.as_read, keywords)
            case.become(as_case(with_notes))
        arguments = {}
        for argument in (one for one in self.arguments if one.has_keyword):
            value = keywords.pop(argument.name, None)
            arguments[argument.name] = argument.default if value is None else value
        options = options_from_keywords(**keywords)
        request = self.request()
        if hasattr(request, "options"):
            request.options.MergeFrom(options)
            if options.time_limit and hasattr(request, "takes_partial_answer"):
                request.takes_partial_answer = True
        else:
            self._check_options(options)
        self.fill(request, case, arguments)
        return request

    def respond(self, runner: Runner, case: Case, request: Any) -> Response:
        """Is how every surface runs the analysis."""
        if hasattr(request, "options"):
            self._check_options(request.options)
            # Some RPCs were released with no regard for a time limit, and their callers count on whole answers.
            if not getattr(request, "takes_partial_answer", True):
                request.options.ClearField("time_limit")
            runner.start_the_clock(request.options.time_limit)
            if not self.is_a_study:
                settle_hour(request.options, case)
        response = self.run(runner, case, request)
        if hasattr(request, "options") and hasattr(response, "warnings"):
            response.warnings.extend(about_the_hour(request.options, case))
        return response

    def _check_options(self, options: Any) -> None:
        taken = {option.name for option in (*self.options, self.time_limit)}
        given = [] if self.takes_every_option else [field.name for field, _ in options.ListFields()]
        faults = [(name, f"does not apply to a {self.subject}") for name in given if name not in taken]
        if options.HasField("time_limit") and self.time_limit.within:
            faults.append(("time_limit", self.time_limit.within.fault(options.time_limit)))
        refuse(Problem("", name, fault) for name, fault in faults if fault)

    @contextmanager
    def errors_by_keyword(self) -> Iterator[None]:
        """Rewords an error about the request's one state, since its caller gave only keywords."""
        try:
            yield
        except InputError as error:
            if not self.state_path:
                raise
            raise type(error)(*map(self._without_the_state_path, error.problems)) from None

    def _without_the_state_path(self, problem: Problem) -> Problem:
        if problem.where == self.state_path:
            return replace(problem, where="")
        return replace(problem, field=problem.field.removeprefix(f"{self.state_path}."))

    def findings(self, found: Any, case: GivenCase | None = None, asked: Mapping[str, Any] | None = None) -> Findings:
        """Takes a response, or the answer in one. `asked` has the keywords that it was made with, if known."""
        answer = self.answer(found) if isinstance(found, self.response) else found
        warnings = list(getattr(found, "warnings", ()))
        facts = _facts(answer, case, asked or {})
        return Findings(
            subject=self.subject,
            case_title=getattr(answer, "case_title", "") or (case.stored_name or case.content.title if case else ""),
            message=answer,
            blocks=list(self.tables(answer)),
            warnings=warnings,
            facts=facts,
            exports=lambda: self.exports(answer, facts, warnings),
        )

    # What an analysis may do in its own way.

    def fill(self, request: Request, case: GivenCase, arguments: dict[str, Any]) -> None:
        """Puts the arguments in the request."""
        filled(request, **arguments)

    @property
    def answer_type(self) -> type:
        return self.response

    def answer(self, response: Response) -> Any:
        """Returns the message that is shown, which is the whole response unless that is a batch of one."""
        return response

    def returned(self, response: Response) -> Any:
        """Returns what the Python function does."""
        return self.answer(response)

    def exports(self, answer: Any, facts: Mapping[str, object], warnings: Sequence[str]) -> list[Table]:
        return message_tables(answer, self.main_table, facts, warnings)

    def command(self, call: Invocation) -> Findings:
        """Does what the command does between reading its flags and putting out its findings."""
        return self.findings(call.ask(**call.flags), call.case, call.flags)


def _facts(answer: Any, case: GivenCase | None, asked: Mapping[str, Any]) -> dict[str, object]:
    """What the answer says of itself overrides what was asked, since it has the defaults and the server's version."""
    facts: dict[str, object] = {name: as_fact(value) for name, value in asked.items()}
    made = getattr(answer, "request", getattr(answer, "base", answer))
    if hasattr(made, "options"):
        facts |= chosen_options(made.options)
    case_hash = getattr(answer, "case_hash", "") or (case.content.hash if case and not case.stored_name else "")
    if case_hash:
        facts["case_hash"] = case_hash
    return facts | {"product_version": getattr(answer, "product_version", getattr(answer, "version", __version__))}
