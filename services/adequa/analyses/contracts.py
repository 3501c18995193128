"""Find each company's expected damage from its bilateral contracts."""

from collections.abc import Iterator, Sequence
from typing import Any

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.invocation import GivenCase, Invocation
from adequa.analyses.shapes import OneJob
from adequa.equivalents.contracts import SPOT_PRICE, Company, promised_mw
from adequa.model.cancellation import while_wanted
from adequa.model.case import Case
from adequa.model.draft import table_problems
from adequa.model.errors import Problem, refuse
from adequa.model.period import Period
from adequa.model.tables import Contracts
from adequa.options.messages import filled
from adequa.options.parameter import Kind
from adequa.presentation.blocks import Block, Table
from adequa.presentation.figures import number
from adequa.presentation.findings import Findings
from adequa.v1 import equivalent_service_pb2 as pb
from adequa.v1.network_tables_pb2 import Contract
from adequa.wire.cases import rows_from_messages
from adequa.wire.supply_tables import supply_cautions


class ContractRisk(OneJob[pb.ComputeContractRiskRequest, pb.ContractRisk]):
    """Each company's expected damage, and what `further` contracts would add."""

    rpc = rpc_of(pb, "EquivalentService.ComputeContractRisk")
    queue = "equivalents"
    subject = "contract risk"
    arguments = (
        Argument(
            "further",
            Kind.OBJECT,
            "",
            'Contracts to price, such as [{"company": "A", "mw": 50}].',
            is_positional=True,
            default=(),
            has_flag=False,
        ),
        Argument(
            "company",
            Kind.TEXT,
            "NAME",
            "Also price one more contract for this company. Give --load or --mw with it.",
            has_keyword=False,
        ),
        Argument("load", Kind.TEXT, "ID", "The load that the further contract supplies.", has_keyword=False),
        Argument(
            "mw", Kind.NUMBER, "MW", "The flat MW that the further contract supplies in every hour.", has_keyword=False
        ),
    )
    main_table = "companies"

    def fill(self, request: pb.ComputeContractRiskRequest, case: GivenCase, arguments: dict[str, Any]) -> None:
        request.further.extend(filled(Contract(), **cells) for cells in arguments["further"])

    def compute(self, case: Case, request: pb.ComputeContractRiskRequest) -> pb.ContractRisk:
        return _contract_risk(case, request.further)

    def command(self, call: Invocation) -> Findings:
        cells = {name: call.flags[name] for name in ("company", "load", "mw") if name in call.flags}
        return self.findings(call.ask(further=[cells] if cells else ()), call.case, call.flags)

    def tables(self, found: pb.ContractRisk) -> Iterator[Block]:
        cells = [
            (
                one.company,
                *map(number, (one.capacity_mw, one.contracted_peak_mw, one.expected_damage, one.added_damage)),
            )
            for one in found.companies
        ]
        headings = ("Company", "Capacity MW", "Contracted peak MW", "Expected damage $", "Added $")
        width = len(headings) - (not any(one.added_damage for one in found.companies))
        yield Table(headings[:width], [row[:width] for row in cells])


def _contract_risk(given: Case, further: Sequence[Contract]) -> pb.ContractRisk:
    case = given.in_service().sorted()
    units = case.generators
    added = rows_from_messages(further, "further")
    for place, row in enumerate(added):
        row.cells.setdefault("id", f"further[{place}]")
    refuse(table_problems("contracts", added, {"buses": case.buses.position, "loads": case.loads.position}))
    more = Contracts.from_rows([row.cells for row in added])
    names = sorted({*case.contracts.company, *more.company})
    faults = [f"needs an hourly series called {SPOT_PRICE}"] * (SPOT_PRICE not in case.series) + [
        "has no contracts"
    ] * (not names)
    refuse(
        Problem("", "case", fault)
        for fault in [*faults, *(f"no generator belongs to {name}" for name in names if name not in units.company)]
    )
    period = Period.of_hours(case)
    companies = []
    for name in while_wanted(names):
        promise_mw = promised_mw(period, case.contracts, name)
        now, then = Company(period, name).damages(promise_mw, promise_mw + promised_mw(period, more, name))
        weight = period.share * period.hours
        size_mw = units.pmax_mw @ (units.company == name)
        companies.append(
            pb.CompanyRisk(
                company=name,
                contracted_peak_mw=promise_mw.max(),
                capacity_mw=size_mw,
                expected_damage=float(weight @ now),
                hourly_damage=now,
                added_damage=weight @ (then - now),
            )
        )
    return pb.ContractRisk(companies=companies, warnings=supply_cautions(case))


ANALYSIS = ContractRisk()
