"""Effective load curves, capacity tables and deliverable-capacity tables, beside their papers'."""

from collections.abc import Iterator

import adequa
from benchmarks.harness import print_table

# Gholami, Sharifi and Radmanesh, Table 2: LOLE and EENS by bus of RBTS.
CURVES = {"2": (1.73, 3.79), "3": (0.0785, 33.4913), "4": (6.66, 31.21), "5": (2.76, 7.61), "6": (11.44, 129.4874)}
# Zare and Iranpour, Tables 6 and 7: a company, a capacity and its probability as printed. They print 1096 as 1069.
GENCOS = [(2, 1251, "7.269e-1"), (2, 1096, "6.060e-2"), (2, 1054, "1.148e-1"), (3, 1470, "6.07e-1")]
# Their Table 9: LOLE and EENS in a day, at one bus of each company.
LOAD_POINTS = {"1": (0.022476, 0.135751), "3": (3.400808, 65.63693), "14": (3.579136, 121.9026)}


def curve_rows() -> Iterator[list[str]]:
    for curve in adequa.run("rbts", method="enumerate", min_probability=1e-10, curves=True).curves:
        ours = (curve.lole_h.value, curve.eens_mwh.value), (curve.direct_lole_h.value, curve.direct_eens_mwh.value)
        yield [curve.bus, "{}, {}".format(*CURVES[curve.bus]), *("{:.3g}, {:.4g}".format(*one) for one in ours)]


def genco_rows() -> Iterator[list[str]]:
    companies = adequa.capacity_tables("rts79-gencos").companies
    for number, capacity_mw, chance in GENCOS:
        ours = next(state for state in companies[number - 1].states if state.capacity_mw == capacity_mw)
        yield [f"Genco {number}", f"{capacity_mw}", chance, f"{ours.probability:.5f}"]


def load_point_rows() -> Iterator[list[str]]:
    for point in adequa.load_point_indices("rts79-gencos").buses:
        if point.bus in LOAD_POINTS:
            ours = point.lole_h.value, point.eens_mwh.value
            yield [point.bus, "{}, {}".format(*LOAD_POINTS[point.bus]), "{:.3g}, {:.4g}".format(*ours)]


def joint_rows() -> Iterator[list[str]]:
    for name, scale in [("rts79", 1), ("rts79", 0.8), ("rbts", 1)]:
        case = adequa.load_case(name)
        network = adequa.delivery_indices(adequa.delivery_tables(case, order=2, rating_scale=scale), case.profile)
        parts = adequa.run(case, model="copperplate").system.eens_mwh.value, network.system.eens_mwh.value
        whole = adequa.run(case, rating_scale=scale, cov=0.003).system.eens_mwh
        composite = f"{whole.value:,.1f} ± {whole.standard_error:.1f}"
        yield [
            f"`{name}`",
            f"{scale:.0%}",
            *(f"{part:,.1f}" for part in parts),
            composite,
            f"{sum(parts) / whole.value - 1:+.1%}",
        ]


if __name__ == "__main__":
    print_table("LOLE and EENS of RBTS", ["Bus", "Paper", "From the curve", "Direct"], curve_rows())
    print_table("Capacity tables", ["Company", "MW", "Paper", "Adequa"], genco_rows())
    print_table("Load points", ["Bus", "Paper: LOLE h, EENS MWh", "Adequa"], load_point_rows())
    headings = ["Case", "Ratings", "Units alone", "Branches alone", "Composite", "Error of the sum"]
    print_table("EENS without joint outages", headings, joint_rows())
