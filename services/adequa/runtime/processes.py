"""Child processes that do not outlive their parent."""

import os
import threading
import time

# Linear algebra libraries would otherwise take every core in every worker.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def exit_with_parent(parent: int) -> None:
    """End this process soon after `parent` has gone, however it went."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    threading.Thread(target=watch, name="parent-watch", daemon=True).start()


def usable_cores() -> int:
    from loky import cpu_count

    return int(cpu_count())
