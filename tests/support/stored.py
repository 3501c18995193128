"""The committed sample of stored data. `python -m tests.support.stored` writes that of the current format.

Once a format is released its sample is never written again: it is what later versions must open.
"""

import base64
import json
import lzma
import tempfile
from pathlib import Path

import adequa
from adequa.v1.network_service_pb2 import ImportCaseRequest
from adequa.v1.network_service_pb2_grpc import NetworkServiceStub
from adequa.wire.cases import case_to_message
from adequa.wire.formats import FORMAT_VERSION
from tests.support.platform import address_of, deployment

DATA = Path(__file__).parents[1] / "data"
_READERS = {
    b"string": lambda redis, key: redis.get(key).decode(),
    b"hash": lambda redis, key: {k.decode(): base64.b64encode(v).decode() for k, v in redis.hgetall(key).items()},
    b"set": lambda redis, key: sorted(member.decode() for member in redis.smembers(key)),
    b"zset": lambda redis, key: {k.decode(): score for k, score in redis.zrange(key, 0, -1, withscores=True)},
}
_WRITERS = {
    "string": lambda redis, key, value: redis.set(key, value),
    "hash": lambda redis, key, value: redis.hset(key, mapping={k: base64.b64decode(v) for k, v in value.items()}),
    "set": lambda redis, key, value: redis.sadd(key, *value),
    "zset": lambda redis, key, value: redis.zadd(key, value),
}
# The rest is work in hand, which a dispatcher makes again.
_LASTING = ("format", "open", "deadlines", "expiries", "ended", "study:*", "tenant:*")


def dump(redis):
    """Returns the lasting keys, in a form that JSON can hold."""
    keys = {key.decode(): redis.type(key) for pattern in _LASTING for key in redis.keys(f"adequa:{pattern}")}
    return {key: [kind.decode(), _READERS[kind](redis, key)] for key, kind in sorted(keys.items())}


def fill(redis, dumped):
    for key, (kind, value) in dumped.items():
        _WRITERS[kind](redis, key, value)


def load(redis, folder):
    fill(redis, json.loads((folder / "redis.json").read_text()))


def unpacked(release, name):
    """Returns the content of one of the compressed samples that `tests.compatibility.release` wrote."""
    return lzma.decompress((DATA / f"stored-{release}" / f"{name}.xz").read_bytes())


def write(folder):
    """A stored case, a finished study, its export, and an extension of it that is still open."""
    content = case_to_message(adequa.load_case("rbts"))
    content.profile[:] = [0.8, 0.9, 1.0]
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as data_dir, deployment(Path(data_dir)) as running:
        worker, redis = running.work("all"), running.store.redis
        with adequa.Client(address_of(running.serve("all"))) as client:
            NetworkServiceStub(client.channel).ImportCase(ImportCaseRequest(case_id="sample", content=content))
            finished = client.submit("cases/sample", samples=20_000, seed=1, labels={"kind": "sample"}).name
            result = client.wait(finished)
            client.export_study(finished, folder / "study.binpb")
            worker.terminate()
            worker.wait()
            still_open = client.extend(finished, samples=40_000).name
        dumped = dump(redis)
    facts = {"finished": finished, "open": still_open, "eens_mwh": [one.eens_mwh.value for one in result.buses]}
    for name, value in {"redis": dumped, "facts": facts}.items():
        (folder / f"{name}.json").write_text(json.dumps(value, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    write(DATA / f"stored-v{FORMAT_VERSION}")
