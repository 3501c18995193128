"""Problems as messages."""

from collections.abc import Iterable
from dataclasses import asdict

from adequa.model.errors import InputError, Problem, StudyError
from adequa.v1 import case_pb2


def problem_messages(error: BaseException) -> list[case_pb2.Problem]:
    problems = error.problems if isinstance(error, InputError) else ()
    return [case_pb2.Problem(**asdict(problem)) for problem in problems]


def reported_error(reason: str, problems: Iterable[case_pb2.Problem]) -> Exception:
    """The exception that another process reported."""
    found = [Problem(problem.where, problem.field, problem.message) for problem in problems]
    return InputError(*found) if found else StudyError(reason)
