import os
import subprocess
import sys
import zipfile

from tests.support.reference import ROOT


def test_the_wheel_holds_the_bundled_cases_and_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    script = "import adequa; print(adequa.__file__, adequa.inspect('rts96').buses)"
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert ended.stdout.split() == [str(tmp_path / "site/adequa/__init__.py"), "73"], ended.stderr


def test_the_generated_code_is_that_of_the_protos(tmp_path):
    outputs = [f"--{kind}_out={tmp_path}" for kind in ("python", "pyi", "grpc_python")]
    protos = [str(path.relative_to(ROOT)) for path in ROOT.glob("protos/adequa/v1/*.proto")]
    subprocess.run([sys.executable, "-m", "grpc_tools.protoc", "-Iprotos", *outputs, *protos], cwd=ROOT, check=True)
    fresh, committed = (
        {path.name: path.read_text() for path in (folder / "adequa/v1").glob("*_pb2*")}
        for folder in (tmp_path, ROOT / "services")
    )
    assert fresh == committed, "run `make protos`"
