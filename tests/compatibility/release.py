"""A release's samples of stored data. `python -m tests.compatibility.release FOLDER` writes them with the code at hand.

A release's samples are written once, by its own code: they are what later versions must open.

    archives.tar.xz    An export of each of STUDIES, finished and unfinished.
    redis.json.xz      A Redis with no database. It has each of OPERATIONS finished and unfinished, and a few studies.
    adequa.db.xz       The SQLite database to which all that had ended in that Redis then moved.
    backup.db.xz       What `adequa database backup` made of that database.
    answers.json.xz    What the release's server said of each record, case and audit entry, in Redis and in SQLite.
    schema.json        The tables that the release made, in SQLite and in PostgreSQL.

Each study and operation has the labels `sample`, which is its name here, and `stage`.
"""

import base64
import io
import json
import lzma
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

import adequa
from adequa.v1 import equivalent_service_pb2 as equivalents
from adequa.v1 import planning_service_pb2 as planning
from adequa.v1 import study_service_pb2 as pb
from adequa.v1.cascade_service_pb2 import SimulateCascadeRequest
from adequa.v1.contingency_service_pb2 import AnalyseContingenciesRequest
from adequa.v1.evaluation_service_pb2 import ClearMarketRequest
from adequa.v1.selection_service_pb2 import RankOutagesRequest
from tests.compatibility.schemas import described, engine_for
from tests.support import stored
from tests.support.networks import extended, unit
from tests.support.platform import address_of, adequa_cli, deployment, eventually, kill
from tests.support.postgresql import postgresql

TOKEN = "0123456789abcdef"
# Each name gives a case and a study's options.
STUDIES = {
    "sample": ("rbts", {"samples": 100_000, "seed": 1}),
    "sample-plain": ("rbts", {"samples": 500_000, "variance_reduction": "none"}),
    "sample-areas": ("areas", {"samples": 100_000}),
    "sample-zonal": ("areas", {"samples": 100_000, "model": "zonal", "sharing": "own-first"}),
    "sample-daily-peak": ("rbts", {"samples": 100_000, "load": "daily-peak"}),
    "enumerate": ("areas", {"method": "enumerate", "order": 4}),
    "wind-chime": ("rbts", {"method": "wind-chime", "order": 3}),
    "search": ("rbts", {"method": "search", "generations": 200}),
    "list": ("listed", {"method": "list"}),
    "sequential-areas": ("areas", {"method": "sequential", "years": 3000, "most_events": 20}),
    "sequential-stores": ("stores", {"method": "sequential", "years": 3000, "most_events": 20}),
}
# These studies stay on the platform, beside being exported.
KEPT = ("sample-areas", "sequential-stores")
_FEW = {"samples": 5000}
_PLANS = [{"options": {"load_scale": scale}} for scale in (1.05, 1.1)]
# Each kind gives a case and a request.
OPERATIONS = {
    "compare": ("rbts", planning.ComparePlansRequest(options=_FEW, plans=_PLANS)),
    "credit": ("rbts", planning.ComputeCreditRequest(options=_FEW, resource=["G1_1"])),
    "margin": ("rbts", planning.ComputeMarginRequest(options=_FEW, standard_hours=0.1)),
    "accredit": ("areas", planning.AccreditClassesRequest(options=_FEW, by="GROUPING_AREA")),
    "reduce": ("rbts", equivalents.ReduceCaseRequest(options={"study_area": "3-6", "load": "LOAD_MODEL_PEAK"})),
    "market": ("rbts", ClearMarketRequest(intervals=[{"state": {"load_scale": 0.5 + n / 300}} for n in range(130)])),
    "cascade": ("rbts", SimulateCascadeRequest(options={"samples": 750})),
    "rank": ("rbts", RankOutagesRequest()),
    "delivery": ("rbts", equivalents.ComputeDeliveryTablesRequest(options={"order": 1})),
    "load-points": ("rbts", equivalents.ComputeLoadPointIndicesRequest()),
    "contingencies": ("rbts", AnalyseContingenciesRequest(order=2)),
}
# These kinds take several steps, so they can be stopped with some steps kept.
IN_STEPS = ("compare", "credit", "margin", "market", "cascade", "contingencies")


def cases():
    """These are RBTS and variants of it. A profile of two days keeps the files small."""
    rbts = replace(adequa.load_case("rbts"), profile=np.r_[np.linspace(0.77, 1, 24), np.linspace(0.7, 0.95, 24)])
    areas = np.array(["1", "2", "1", "2", "3", "3"], dtype=rbts.buses.area.dtype)
    return {
        "rbts": rbts,
        "areas": replace(rbts, buses=replace(rbts.buses, area=areas)),
        "stores": extended(rbts, generators=[unit("battery", 6, 10, energy_mwh=20, charge_mw=10)]),
        "listed": extended(rbts, contingencies=[{"id": "both", "members": "L1;L6"}, {"id": "spur", "members": "L9"}]),
    }


@contextmanager
def served(running, **settings):
    """Gives a client of a new server. Its token gives records and audit entries a caller."""
    server = running.serve("all", tokens=f"default:{TOKEN}", **settings)
    with adequa.Client(address_of(server), token=TOKEN) as client:
        yield client
    server.terminate()
    server.wait()


def submit_study(client, name, stage):
    case, options = STUDIES[name]
    return client.submit(f"cases/sample-{case}", labels={"sample": name, "stage": stage}, **options).name


def submit_operation(client, kind, stage):
    case, request = OPERATIONS[kind]
    labels = {"sample": kind, "stage": stage}
    return client.submit_operation(request, f"cases/sample-{case}", labels=labels, request_id=f"{kind}-{stage}").name


def study_stopped_midway(client, name):
    """A study can end before its cancellation arrives, so this tries again. One of a single chunk has no midway."""
    for _ in range(10):
        study = submit_study(client, name, "unfinished")
        if name != "list":
            next(one for one in client.watch(study) if one.HasField("result"))
        if client.cancel(study).state == pb.STUDY_STATE_CANCELLED:
            return study
        client.delete(study)
    raise AssertionError(f"{name} always ended before it could be cancelled")


def operation_stopped_midway(client, kind):
    for _ in range(10):
        operation = submit_operation(client, kind, "unfinished")
        next(one for one in client.watch_operation(operation) if one.metadata.steps_done)
        if client.cancel_operation(operation).metadata.state == pb.STUDY_STATE_CANCELLED:
            return operation
        client.delete_operation(operation)
    raise AssertionError(f"{kind} always ended before it could be cancelled")


def run_and_export_studies(client, scratch):
    """Returns a tar file of the exports."""
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archives:
        for name in STUDIES:
            client.wait(finished := submit_study(client, name, "finished"))
            for stage, study in {"finished": finished, "unfinished": study_stopped_midway(client, name)}.items():
                client.export_study(study, scratch / "export")
                member = tarfile.TarInfo(f"{name}-{stage}.binpb")
                member.size = len(exported := (scratch / "export").read_bytes())
                archives.addfile(member, io.BytesIO(exported))
                if name not in KEPT:
                    client.delete(study)
    return content.getvalue()


def run_operations(client, worker):
    """Those in steps are left cancelled with some steps kept, but for the comparison, which is open with some kept.
    The rest are left open with nothing done, as is one study."""
    for kind in OPERATIONS:
        client.wait_operation(submit_operation(client, kind, "finished"))
    stopped = {kind: operation_stopped_midway(client, kind) for kind in IN_STEPS}
    kill(worker)
    client.resume_operation(stopped["compare"])
    for kind in OPERATIONS:
        if kind not in IN_STEPS:
            submit_operation(client, kind, "unfinished")
    submit_study(client, "sample-areas", "open")


def answers_of(client):
    """Each is a list of messages in base 64. Open records are left out, since they go on changing."""
    ended = (pb.STUDY_STATE_SUCCEEDED, pb.STUDY_STATE_CANCELLED)
    messages = {
        "studies": [client.get(one.name) for one in client.studies() if one.state in ended],
        "operations": [client.get_operation(one.name) for one in client.operations() if one.done],
        "cases": [one for one in client.cases() if one.name.startswith("cases/sample-")],
        "audit": list(client.audit_entries()),
    }
    return {name: [base64.b64encode(one.SerializeToString()).decode() for one in messages[name]] for name in messages}


def schema_of(url):
    with engine_for(url).connect() as connection:
        return described(connection)


def write(folder, scratch):
    files, answers = {}, {}
    sqlite = f"sqlite:///{scratch}/adequa.db"
    with deployment(scratch, drain_s=0) as running, postgresql() as server:
        worker = running.work("all")
        # With a window of one job, work goes slowly enough to be stopped midway.
        with served(running, window=1) as client:
            for name, case in cases().items():
                client.import_case(case, f"sample-{name}")
            files["archives.tar"] = run_and_export_studies(client, scratch)
            run_operations(client, worker)
            answers["redis"] = answers_of(client)
        files["redis.json"] = json.dumps(stored.dump(running.store.redis)).encode()
        with served(running, database_url=sqlite) as client:
            eventually(lambda: not client.status().records_to_move)
            for operation in [one for one in client.operations() if not one.done]:
                client.cancel_operation(operation.name)
            client.delete(next(client.studies(labels={"stage": "open"})).name)
            eventually(lambda: not running.store.redis.keys("adequa:study:*"))
            answers["database"] = answers_of(client)
        adequa_cli("database", "backup", scratch / "backup.db", database_url=sqlite).check_returncode()
        adequa_cli("database", "restore", scratch / "backup.db", database_url=server.url).check_returncode()
        assert not list(scratch.glob("*.db-wal")), "each database is whole in its one file"
        files |= {name: (scratch / name).read_bytes() for name in ("adequa.db", "backup.db")}
        schemas = {"sqlite": schema_of(sqlite), "postgresql": schema_of(server.url)}
    folder.mkdir()
    (folder / "schema.json").write_text(json.dumps(schemas, indent=1) + "\n")
    for name, content in (files | {"answers.json": json.dumps(answers).encode()}).items():
        (folder / f"{name}.xz").write_bytes(lzma.compress(content))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        write(Path(sys.argv[1]), Path(temporary))
