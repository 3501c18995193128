"""How soon a server is idle after its callers leave, and how another tenant fares before they do."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import adequa
from benchmarks.harness import pglib_case, print_table
from tests.support.calls import METHODS, request_for
from tests.support.platform import QUICK, address_of, deployment

TOKENS = {"busy": "busy-0123456789abcdef", "other": "other-0123456789abcdef"}
STAY_S = 3
QUIET_S = 0.3
# Of one core. Keeping its health up to date takes a server less.
IDLE_SHARE = 0.1
GIVE_UP_S = 20
AC = {"model": "MODEL_AC"}


def loads() -> Iterator[tuple[str, int, str, dict[str, Any]]]:
    """The method, its callers, the case and the rest of the request."""
    heavy = [{"load_scale": 1.2 + step / 1e5} for step in range(5000)]
    yield "ClearMarket", 1, "rts79", {"options": AC, "intervals": [{}] * 20_000}
    yield "ClearMarket", 300, "rts79", {"options": AC, "intervals": [{}] * 20_000}
    yield "ComputeDeliveryTables", 1, "rts79", {"options": AC | {"order": 3}}
    yield "ReduceCase", 1, "rts96", {"options": AC | {"study_area": "area:1", "samples": 200_000}}
    yield "EvaluateStates", 1, "case2000_goc", {"states": heavy}
    yield "EvaluateStates", 1, "case2000_goc", {"options": AC, "states": heavy}
    yield "ClearMarket", 1, "case2000_goc", {"intervals": [{"state": state} for state in heavy]}
    yield "RankOutages", 1, "case2000_goc", {"method": "RANK_METHOD_POWER_FLOW"}


def seconds_until_idle(server: psutil.Process) -> float:
    """To the start of the first quiet spell."""
    left = time.perf_counter()
    while (waited := time.perf_counter() - left) < GIVE_UP_S:
        if server.cpu_percent(QUIET_S) < 100 * IDLE_SHARE:
            break
    return waited


def rows(server: psutil.Process, busy: adequa.Client, other: adequa.Client) -> Iterator[list[str]]:
    study = other.submit("cases/rbts", **QUICK).name
    busy.import_case(pglib_case("case2000_goc"), "case2000_goc")
    busy.evaluate("rts79", "L1", model="ac")
    for name, callers, case, fields in loads():
        method = METHODS[name]
        data = request_for(method, {"case": {"name": case}} | fields).SerializeToString()
        start = busy.channel.unary_unary(f"/{method.containing_service.full_name}/{name}").future
        calls = [start(data) for _ in range(callers)]
        time.sleep(STAY_S)
        asked = time.perf_counter()
        other.get(study)
        answered_s = time.perf_counter() - asked
        abandoned = sum(call.cancel() for call in calls)
        assert abandoned, f"{name} had ended: {calls[0].details()}"
        model = "AC" if fields.get("options", {}).get("model") or name == "RankOutages" else "DC"
        idle_s = seconds_until_idle(server)
        yield [f"`{name}`, {model}", case, f"{abandoned} of {callers}", f"{answered_s:.2f}", f"{idle_s:.1f}"]


def main() -> None:
    tokens = ",".join(f"{tenant}:{token}" for tenant, token in TOKENS.items())
    with tempfile.TemporaryDirectory() as folder, deployment(Path(folder)) as running:
        server = running.serve("all", tokens=tokens)
        address = address_of(server)
        with (
            adequa.Client(address, token=TOKENS["busy"]) as busy,
            adequa.Client(address, token=TOKENS["other"]) as other,
        ):
            headings = ["Call", "Case", "Calls abandoned", "Another tenant's `GetStudy`, s", "Idle after, s"]
            print_table("Abandoned calls", headings, rows(psutil.Process(server.pid), busy, other))


if __name__ == "__main__":
    main()
