"""Latency on an idle platform, and then with many clients and watchers beside a large study."""

import argparse
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

import adequa
from adequa.platform.launch.services import TIDY_S
from adequa.v1.evaluation_service_pb2 import EvaluateStatesRequest
from adequa.v1.evaluation_service_pb2_grpc import EvaluationServiceStub
from benchmarks.harness import print_table
from tests.support.platform import ENDLESS, Deployment, address_of, deployment, eventually, family

SMALL = {"method": "enumerate", "order": 2, "load": "peak"}


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def idle(address: str) -> dict[str, list[float]]:
    """No two states are the same, and some need the network's limits."""
    case, random = adequa.load_case("rts79"), np.random.default_rng(0)
    requests = [
        EvaluateStatesRequest(case={"name": "rts79"}, states=[{"out": random.choice(case.components.name, 3, False)}])
        for _ in range(300)
    ]
    with adequa.Client(address) as client:
        evaluate = EvaluationServiceStub(client.channel).EvaluateStates
        return {
            "Idle: second-order RTS-79 study at peak": [timed(partial(client.run, case, **SMALL)) for _ in range(30)],
            "Idle: the same over the load profile": [
                timed(partial(client.run, case, **SMALL | {"load": "profile"})) for _ in range(15)
            ],
            "Idle: one DC state, three elements out": [timed(partial(evaluate, request)) for request in requests],
        }


def loaded(
    address: str, clients: int, studies: int, watchers: int, sample: Callable[[], None]
) -> dict[str, list[float]]:
    """Raises if any study fails or differs, any watch breaks, or any health check is not answered."""
    expected, over = adequa.run("rts79", **SMALL), threading.Event()
    with ExitStack() as stack:
        connected = [stack.enter_context(adequa.Client(address, patience_s=0)) for _ in range(clients)]
        threads = stack.enter_context(ThreadPoolExecutor(clients + watchers + 1))
        large = connected[0].submit("cases/rts96", **ENDLESS).name
        stack.callback(connected[0].cancel, large)
        stack.callback(over.set)

        def submit(client: adequa.Client, count: int) -> list[float]:
            times = []
            for _ in range(count):
                began = time.perf_counter()
                result = client.run("cases/rts79", **SMALL)
                times.append(time.perf_counter() - began)
                if result.system != expected.system or result.buses != expected.buses:
                    raise RuntimeError("a study gave other figures than a local run")
            return times

        def check_health() -> list[float]:
            check, times = health_pb2_grpc.HealthStub(connected[0].channel).Check, []
            while not over.wait(0.1):
                began = time.perf_counter()
                if check(health_pb2.HealthCheckRequest(), timeout=5).status != health_pb2.HealthCheckResponse.SERVING:
                    raise RuntimeError("the server said that it was not serving")
                times.append(time.perf_counter() - began)
                sample()
            return times

        streams = [connected[number % clients].watch(large) for number in range(watchers)]
        for stream in streams:
            next(stream)
        watches = [threads.submit(lambda stream=stream: sum(1 for _ in stream)) for stream in streams]
        health, began = threads.submit(check_health), time.monotonic()
        shares = [len(range(number, studies, clients)) for number in range(clients)]
        small = [seconds for times in threads.map(submit, connected, shares) for seconds in times]
        states = connected[0].get(large).result.work.states
        print(f"\n{len(small)} small studies in {time.monotonic() - began:.0f} s; the large one did {states:,} states.")
    print(f"Each of {watchers} watchers had at least {min(watch.result() for watch in watches)} updates.")
    return {"Loaded: the study at peak": small, "Loaded: health check": health.result()}


def memory_mb(running: Deployment, processes: dict) -> dict[str, float]:
    sizes = {name: sum(one.memory_info().rss for one in members) for name, members in processes.items()}
    sizes["Redis, data"] = running.store.redis.info("memory")["used_memory"]
    return {name: size / 2**20 for name, size in sizes.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"clients": 50, "studies": 500, "watchers": 200, "workers": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, deployment(Path(folder)) as running:
        worker, server = running.work("all", workers=asked.workers), running.serve("all")
        address = address_of(server)

        def settled() -> dict[str, float]:
            with adequa.Client(address) as client:
                for study in list(client.studies()):
                    client.delete(study.name)
            time.sleep(TIDY_S + 2)
            return memory_mb(running, processes)

        # The level to return to is that of a platform that has seen both kinds of study.
        with adequa.Client(address) as client:
            name = client.submit("cases/rts96", **ENDLESS).name
            eventually(lambda: client.get(name).revision > 8)
            client.cancel(name)
        processes = {"Server": family(server), "Workers": family(worker)}
        times, before, samples = idle(address), settled(), []
        sizes = (asked.clients, asked.studies, asked.watchers)
        times |= loaded(address, *sizes, lambda: samples.append(memory_mb(running, processes)))
        after = settled()
    latencies = (
        (name, str(len(found)), *(f"{1000 * part:,.1f}" for part in np.percentile(found, [50, 90, 99, 100])))
        for name, found in times.items()
    )
    print_table("Latency in ms", ("Call", "Count", "Median", "90 %", "99 %", "Most"), latencies)
    levels = (
        (name, *(f"{size:.1f}" for size in (before[name], max(one[name] for one in samples), after[name])))
        for name in before
    )
    print_table("Memory in MiB", ("Process", "Before", "Peak", "After, with the studies deleted"), levels)
    return 0


if __name__ == "__main__":
    sys.exit(main())
