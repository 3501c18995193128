"""A fault run: studies keep coming while processes are killed at random. CI runs a short one, and
`benchmarks.platform_faults` a long one."""

import random
import select
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urlsplit

import psutil
import redis

import adequa
from adequa.options.messages import options_from_keywords
from adequa.platform.runtime.census import census
from adequa.platform.runtime.embedded import free_port
from adequa.v1.equivalent_service_pb2 import ReduceCaseRequest
from adequa.v1.planning_service_pb2 import ComparePlansRequest
from tests.support.platform import eventually, figures, kill, pool_of
from tests.support.relay import Relay

STUDIES = [
    ("rts96", {"samples": 150_000, "seed": 1, "load": "peak", "variance_reduction": "none"}),
    ("rts79", {"method": "enumerate", "order": 3, "load": "peak"}),
    ("rbts", {"cov": 0.02, "seed": 2}),
    ("rbts", {"method": "wind-chime", "order": 3, "load": "peak"}),
]
OPERATIONS = [
    ComparePlansRequest(
        options=options_from_keywords(samples=20_000, load="peak"),
        plans=[
            {"name": "more load", "options": {"load_scale": 1.05}},
            {"name": "less", "remove": {"branches": ["L1"]}},
        ],
    ),
    ReduceCaseRequest(options=options_from_keywords(study_area="3-6", load="peak")),
]
KILLS = ("worker", "pool process", "study service", "network service", "redis")
CUTS = ("reset connections", "silenced connections")


@cache
def undisturbed(number):
    case, options = STUDIES[number]
    return figures(adequa.run(case, workers=1, **options))


def without_timings(response):
    if hasattr(response, "base"):
        response.base.work.ClearField("seconds")
    else:
        response.reduction.ClearField("speed_up")
    return response


@dataclass
class Report:
    faults: Counter = field(default_factory=Counter)
    equal: int = 0
    different: list = field(default_factory=list)
    retries: int = 0
    stored: int = 0


class FaultRun:
    """Two replicas of the study service and two workers, which reach Redis through a relay. A `database`, which the
    deployment's settings must name, is killed too."""

    def __init__(self, running, seed, database=None):
        self._database = database
        self.kinds = (*KILLS, "database") if database else KILLS
        self._running, self._random = running, random.Random(seed)
        self._ports = {"studies": [free_port(), free_port()], "network": [free_port()]}
        self._slots, self._done = {}, threading.Event()

    def run(self, kills):
        running, report, studies = self._running, Report(), STUDIES
        port = urlsplit(running.settings["redis_url"]).port
        with ExitStack() as stack:
            self._relay = stack.enter_context(closing(Relay(port)))
            self._url = running.settings["redis_url"].replace(f":{port}/", f":{self._relay.port}/")
            for slot in [("studies", 0), ("studies", 1), ("network", 0), ("worker", 0), ("worker", 1)]:
                self._start(slot)
            expected = [undisturbed(number) for number in range(len(studies))]
            address = "ipv4:" + ",".join(f"127.0.0.1:{port}" for port in self._ports["studies"])
            client = stack.enter_context(adequa.Client(address))
            eventually(lambda: running.evaluation().workers == 2 and self._is_up(("studies", 0)))
            client.status()
            calm = [client.submit_operation(request, "cases/rbts").name for request in OPERATIONS]
            expected += [without_timings(client.wait_operation(name)) for name in calm]
            for name in calm:
                client.delete_operation(name)
            threads = stack.enter_context(ThreadPoolExecutor(len(studies) + len(OPERATIONS)))
            stack.callback(self._done.set)
            outcomes = [threads.submit(self._keep_studying, client, *study) for study in studies]
            outcomes += [threads.submit(self._keep_operating, client, request) for request in OPERATIONS]
            for fault in self._plan(kills):
                self._wait_for_work(outcomes)
                self._inflict(fault)
                report.faults[fault] += 1
            self._done.set()
            for study, wanted, outcome in zip([*studies, *OPERATIONS], expected, outcomes, strict=True):
                found = outcome.result()
                report.equal += found.count(wanted)
                report.different += [study] * (len(found) - found.count(wanted))
            report.retries = client.status().retries
            report.stored = len([*client.studies(), *client.operations()])
        return report

    def _plan(self, kills):
        """Every kind in equal numbers, in a random order, with a cut of each kind for every 25 kills."""
        plan = [self.kinds[number % len(self.kinds)] for number in range(kills)] + list(CUTS) * max(kills // 25, 1)
        self._random.shuffle(plan)
        return plan

    def _keep_studying(self, client, case, options):
        found = []
        while True:
            found.append(figures(client.run(f"cases/{case}", **options)))
            if self._done.is_set():
                return found

    def _keep_operating(self, client, request):
        found = []
        while True:
            found.append(without_timings(client.wait_operation(client.submit_operation(request, "cases/rbts").name)))
            if self._done.wait(1):
                return found

    def _wait_for_work(self, outcomes):
        """So that a fault meets a platform at work, which has got something done since the last."""

        def is_working():
            for outcome in filter(lambda outcome: outcome.done(), outcomes):
                outcome.result()
            with suppress(redis.RedisError):
                status = census(self._running.store, ["evaluation"])
                return status.states > states and status.queues[0].running

        states = census(self._running.store, []).states
        eventually(is_working)
        time.sleep(self._random.uniform(0, 0.2))

    def _inflict(self, fault):
        if fault in CUTS:
            self._relay.reset() if fault == CUTS[0] else self._relay.silence()
        elif fault == "redis":
            kill(self._running.valkey)
            time.sleep(self._random.uniform(0, 0.5))
            self._running.start_valkey()
        elif fault == "database":
            self._database.kill()
            time.sleep(self._random.uniform(0, 0.5))
            self._database.start()
        elif fault == "pool process":
            with suppress(psutil.NoSuchProcess):
                eventually(lambda: pool_of(self._slots[self._victim("worker")]))[0].kill()
        else:
            slot = self._victim({"worker": "worker", "study service": "studies", "network service": "network"}[fault])
            kill(self._slots[slot])
            self._start(slot)

    def _victim(self, kind):
        slots = eventually(lambda: [slot for slot in self._slots if slot[0] == kind and self._is_up(slot)])
        return self._random.choice(slots)

    def _is_up(self, slot):
        """It has printed its first line. Only this run ever ends a process."""
        process = self._slots[slot]
        assert process.poll() is None, f"{slot} ended by itself"
        return bool(select.select([process.stdout], [], [], 0)[0])

    def _start(self, slot):
        kind, number = slot
        if kind == "worker":
            self._slots[slot] = self._running.work("all", redis_url=self._url)
        else:
            self._slots[slot] = self._running.serve(kind, port=self._ports[kind][number], redis_url=self._url)
