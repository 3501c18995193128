"""A day of a market pipeline on RTS-79. Start `adequa up`, then: python examples/market_pipeline.py

Each hour it derives a case from the load forecast and the known outages, clears the market, and asks for the
risk a lead time ahead. That risk starts from known states: what is running now has had only the lead time in
which to fail, and what is out stays out. Every call is safe to repeat, so a run that is cut short can be run again.
Each hour's case and study are deleted once they are read, unless --keep is given.
"""

import argparse
import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import adequa
from adequa.v1.case_pb2 import Case
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from adequa.v1.network_service_pb2 import DeriveCaseRequest, GetCaseRequest
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub

BASE = "cases/rts79"
HOURS_PER_YEAR = 8760
# Stand-ins for an operator's feeds: the forecast is the profile's peak day, and these are out in these hours.
OUTAGES = {"G18_1": range(9, 21), "G13_1": range(16, 24), "L23": range(14, 19)}


@dataclass(frozen=True)
class Hour:
    hour: int
    case: str
    load_mw: float
    out: list[str]
    cost_per_h: float
    highest_price_per_mwh: float
    risk: adequa.Result


def mean_life_h(failure_rate: float, repair_rate: float, lead_h: float) -> float:
    """The time to failure whose long-run unavailability is the chance that a component, up now, is down
    after `lead_h`: λ/(λ+μ) · (1 − exp(−(λ+μ)t)). Rates are per hour, and the repair rate stays."""
    both = failure_rate + repair_rate
    down = failure_rate / both * -math.expm1(-both * lead_h)
    return (1 - down) / (down * repair_rate)


def known_state(base: Case, out: list[str], lead_h: float) -> Case:
    """The edits that turn the base case into the outlook from now."""
    changes = Case()
    for unit in base.generators:
        change = changes.generators.add(id=unit.id, in_service=unit.id not in out)
        if 0 < unit.mttf_h < math.inf:
            change.mttf_h = mean_life_h(1 / unit.mttf_h, 1 / unit.mttr_h, lead_h)
    for line in base.branches:
        change = changes.branches.add(id=line.id, in_service=line.id not in out)
        if line.failure_rate_per_yr:
            life_h = mean_life_h(line.failure_rate_per_yr / HOURS_PER_YEAR, 1 / line.repair_h, lead_h)
            change.failure_rate_per_yr = HOURS_PER_YEAR / life_h
    return changes


def run_day(client: adequa.Client, hours: list[int], lead_h: float, *, keep: bool = False) -> Iterator[Hour]:
    network, evaluation = NetworkServiceStub(client.channel), EvaluationServiceStub(client.channel)
    base = network.GetCase(GetCaseRequest(name=BASE)).content
    midnight = list(base.profile).index(max(base.profile)) // 24 * 24
    for hour in hours:
        out = [name for name, when in OUTAGES.items() if hour in when]
        with ExitStack() as made:
            # With no id, the case is named after its content.
            derived = network.DeriveCase(
                DeriveCaseRequest(
                    case={"name": BASE},
                    changes=known_state(base, out, lead_h),
                    load_scale=base.profile[midnight + hour],
                )
            )
            if not keep:
                made.callback(client.delete_case, derived.name)
            study = client.submit(
                derived.name,
                method="enumerate",
                order=3,
                load="peak",
                labels={"pipeline": "market", "hour": hour},
                priority="high",
                timeout_s=300,
                retention_s=86_400,
                request_id=f"risk-{hour}-{derived.name}",
            )
            if not keep:
                made.callback(client.delete, study.name)
            (cleared,) = evaluation.ClearMarket(
                ClearMarketRequest(case={"name": derived.name}, intervals=[{}])
            ).clearings
            risk = client.wait(study.name)
        if cleared.failed:
            raise RuntimeError(f"the market did not clear in hour {hour}")
        price = max(bus.price_per_mwh for bus in cleared.buses)
        yield Hour(hour, derived.name, derived.summary.load_mw, out, cleared.cost_per_h, price, risk)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="127.0.0.1:50051", help="an address with all the services")
    parser.add_argument("--hours", type=int, nargs="+", choices=range(24), default=list(range(24)), metavar="HOUR")
    parser.add_argument("--lead-h", type=float, default=4)
    parser.add_argument("--keep", action="store_true", help="leave the cases and studies on the server")
    asked = parser.parse_args()
    if not 0 < asked.lead_h < math.inf:
        parser.error("--lead-h must be above 0")
    print("Hour  Load MW  Cost $/h  Top $/MWh  LOLP from ..to       EDNS MW  Out")
    with adequa.Client(asked.server) as client:
        for one in run_day(client, asked.hours, asked.lead_h, keep=asked.keep):
            lolp, edns = one.risk.system.lolp, one.risk.system.edns_mw
            print(
                f"{one.hour:4}  {one.load_mw:7.0f}  {one.cost_per_h:8.0f}  {one.highest_price_per_mwh:9.2f}  "
                f"{lolp.lower:.2e} {lolp.upper:.2e}  {edns.value:9.2e}  {' '.join(one.out)}"
            )


if __name__ == "__main__":
    main()
