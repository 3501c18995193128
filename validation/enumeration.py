"""RTS-79 at peak beside Tables 5 and 6 of Safdarian, Fotuhi-Firuzabad, Aminifar and Lehtonen, and the generation
alone beside Allan, Billinton and Abdel-Gawad."""

from collections.abc import Iterator

import adequa
from benchmarks.harness import print_table

# By order and load: the paper's LOLP and BPEC in DC, and in AC where that is compared.
PUBLISHED = {
    (2, 1.0): {"dc": (0.019696, 467.12)},
    (3, 1.0): {"dc": (0.056143, 1456.40), "ac": (0.082358, 1926.54)},
    (4, 1.0): {"dc": (0.072952, 2162.81)},
    (5, 1.0): {"dc": (0.073827, 2223.46)},
    (3, 0.7): {"dc": (0, 0), "ac": (0, 0)},
    (3, 0.8): {"dc": (0.000373, 3.44), "ac": (0.000373, 5.02)},
    (3, 0.9): {"dc": (0.005367, 103.58), "ac": (0.012541, 142.24)},
    (3, 1.1): {"dc": (0.288705, 10516.23), "ac": (0.301974, 12107.07)},
}
# By load forecast uncertainty: LOLE in hours, and in days at the daily peaks.
GENERATION = {0: (9.394175, 1.368863), 0.02: (10.019641, 1.451109)}


def network_rows() -> Iterator[list[str]]:
    for (order, scale), published in PUBLISHED.items():
        cells = [""] * 4
        for place, (model, theirs) in enumerate(published.items()):
            options = {"order": order, "min_probability": 1e-6, "load": "peak", "load_scale": scale}
            system = adequa.run("rts79", method="enumerate", model=model, **options).system
            # The paper divides by the unscaled peak.
            ours = system.lolp.value, system.bpec_min.value * scale
            cells[2 * place : 2 * place + 2] = ("{:.6f}, {:.2f}".format(*one) for one in (theirs, ours))
        yield [str(order), f"{scale:.0%}", *cells]


def generation_rows() -> Iterator[list[str]]:
    for uncertainty, theirs in GENERATION.items():
        hours, days = (
            adequa.run("rts79", model="copperplate", load=load, load_uncertainty=uncertainty).system
            for load in ("profile", "daily-peak")
        )
        yield [
            f"{uncertainty:.0%}",
            *("{:.6f}, {:.6f}".format(*one) for one in (theirs, (hours.lole_h.value, days.lole_d.value))),
        ]


if __name__ == "__main__":
    headings = ["Order", "Load", "DC, paper", "DC, Adequa", "AC, paper", "AC, Adequa"]
    print_table("LOLP and BPEC of RTS-79 at peak", headings, network_rows())
    print_table(
        "LOLE of RTS-79's generation, in hours and days", ["Uncertainty", "Published", "Adequa"], generation_rows()
    )
