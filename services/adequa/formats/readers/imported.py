"""What PSS/E's lists may refer to in a network file, and a case's tables do not keep."""

from dataclasses import dataclass, field, fields

from adequa.model.case import Case
from adequa.model.draft import Draft


@dataclass
class Groups:
    # By ZONE or OWNER, and then by bus.
    of_buses: dict[str, dict[str, float]] = field(default_factory=dict)
    # By the two ends in sorted order and the line's id, its sections.
    multi_sections: dict[tuple[str, ...], list[str]] = field(default_factory=dict)


@dataclass
class NetworkDraft(Draft):
    groups: Groups = field(default_factory=Groups)


@dataclass(frozen=True, eq=False, repr=False)
class ImportedCase(Case):
    """A case as it was read. Its groups are for a .mon file that comes later; they are neither stored nor sent."""

    groups: Groups = field(default_factory=Groups)


def groups_of(source: Draft | Case) -> Groups:
    return source.groups if isinstance(source, NetworkDraft | ImportedCase) else Groups()


def with_groups(case: Case, groups: Groups) -> Case:
    if groups == Groups():
        return case
    return ImportedCase(**{one.name: getattr(case, one.name) for one in fields(Case)}, groups=groups)
