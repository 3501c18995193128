"""Start the platform, study RTS-79 through gRPC and Celery, and stop it again."""

import re
import subprocess
import sys
import tempfile

ADEQUA = [sys.executable, "-m", "adequa"]


def main() -> int:
    with (
        tempfile.TemporaryDirectory() as data_dir,
        subprocess.Popen(
            [*ADEQUA, "up", "--port", "0", "--data-dir", data_dir], stdout=subprocess.PIPE, text=True
        ) as up,
    ):
        try:
            ready = re.search(r"ready at (\S+),", up.stdout.readline() if up.stdout else "")
            if not ready:
                return 1
            study = ["run", "rts79", "--cov", "0.02", "--server", ready[1]]
            print(f"\n$ adequa {' '.join(study)}\n", flush=True)
            return subprocess.run([*ADEQUA, *study]).returncode
        finally:
            up.terminate()
            up.wait()


if __name__ == "__main__":
    sys.exit(main())
