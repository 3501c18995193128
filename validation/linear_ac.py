"""linear-ac against ac, by enumeration at peak."""

from collections.abc import Iterator
from typing import Any

import adequa
from benchmarks.harness import print_table

STUDIES: list[tuple[str, str, dict[str, Any]]] = [
    ("RTS-79", "rts79", {}),
    *((f"RTS-79, {vmin} pu", "rts79", {"vmin": vmin}) for vmin in (0.94, 0.96)),
    *((f"RTS-79, {scale:.0%} load", "rts79", {"load_scale": scale}) for scale in (0.7, 0.8, 0.9, 1.1)),
    ("RBTS", "rbts", {}),
    ("RTS-96, order 2, 1e-5", "rts96", {"order": 2, "min_probability": 1e-5}),
]
THIRD_ORDER = {"method": "enumerate", "order": 3, "min_probability": 1e-6, "load": "peak"}


def rows() -> Iterator[list[str]]:
    for title, case, options in STUDIES:
        exact, *others = (
            adequa.run(case, **THIRD_ORDER | options | model).system
            for model in ({"model": "ac"}, {"model": "linear-ac"}, {"model": "linear-ac", "single_linearisation": True})
        )
        errors = [
            f"{getattr(other, index).value / getattr(exact, index).value - 1:+.2%}" if exact.lolp.value else ""
            for other in others
            for index in ("lolp", "edns_mw")
        ]
        yield [title, f"{exact.lolp.value:.5g}", f"{exact.edns_mw.value:.5g}", *errors]


def main() -> None:
    headings = ["Study", "`ac` LOLP", "`ac` EDNS", "`linear-ac` LOLP", "EDNS", "Linearised once, LOLP", "EDNS"]
    print_table("linear-ac against ac", headings, rows())


if __name__ == "__main__":
    main()
