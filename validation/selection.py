"""How many states the selective methods need, at peak."""

from collections.abc import Iterator

import adequa
from benchmarks.harness import print_table, timed


def wind_chime_rows() -> Iterator[list[str]]:
    for model, least in [("dc", 0), ("dc", 1e-6), ("ac", 1e-6)]:
        options = {"model": model, "order": 3, "min_probability": least, "load": "peak"}
        every, some = (adequa.run("rts79", method=method, **options) for method in ("enumerate", "wind-chime"))
        found = some.system.edns_mw.value / every.system.edns_mw.value
        yield [f"`{model}`", f"{least:g}", f"{some.work.states:,} of {every.work.states:,}", f"{found:.2%}"]


def search_rows() -> Iterator[list[str]]:
    for name, coverages in [("rbts", (0.99999, 0.999999)), ("rts79", (0.99,))]:
        studies = [{"method": "search"}, *({"method": "enumerate", "coverage": one} for one in coverages)]
        for options in studies:
            seconds, result = timed(
                lambda name=name, options=options: adequa.run(name, load="peak", workers=1, **options)
            )
            method = f"Best first to {options['coverage']}" if "coverage" in options else "Search"
            figures = f"{result.system.lole_h.value:.2f}", f"{result.system.eens_mwh.value:,.1f}"
            yield [
                f"`{name}`",
                method,
                f"{result.work.states:,}",
                f"{result.covered_probability:.7f}",
                *figures,
                f"{seconds:.1f}",
            ]


if __name__ == "__main__":
    print_table(
        "Wind-chime on RTS-79, third order", ["Model", "Least probability", "States", "EDNS found"], wind_chime_rows()
    )
    print_table(
        "The search against best first",
        ["Case", "Method", "States", "Covered", "LOLE", "EENS", "Seconds"],
        search_rows(),
    )
