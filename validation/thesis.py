"""Tables 5.8 and 5.12 to 5.17 of F. Yang's thesis, beside the AC model's figures for the bundled substation cases."""

from collections.abc import Iterator

import adequa
from benchmarks.harness import print_table

# Table 5.18, over each case's own peak.
LOADS = {
    "rts79-substations": {"Peak": 1, "Medium": 2456 / 2850, "Low": 2130 / 2850},
    "rts96-substations": {"Peak": 9528 / 8550, "Medium": 1, "Low": 7572 / 8550},
}
IGNORED = ("common-mode,hidden-failure", "hidden-failure", None)
# By table, case and depths of circuits and units: probability, frequency and duration, by load and kinds of outage.
# Table 5.8 is the first and last of Table 5.12's figures at peak.
PUBLISHED = {
    ("5.12", "rts79-substations", 1, 0): [
        [(6.9761e-4, 0.2608, 23.43), (6.977e-4, 0.2609, 23.42), (8.903e-4, 0.3838, 20.32)],
        [(6.3309e-4, 0.2043, 27.14), (6.3312e-4, 0.2043, 27.14), (8.0457e-4, 0.3109, 22.67)],
        [(3.0438e-4, 0.1420, 18.78), (3.0438e-4, 0.1420, 18.78), (4.7234e-4, 0.2361, 17.52)],
    ],
    ("5.13", "rts79-substations", 2, 0): [
        [(7.1549e-4, 0.2681, 23.38), (7.1549e-4, 0.2681, 23.39), (9.1493e-4, 0.3944, 20.32)],
        [(6.4844e-4, 0.2094, 27.12), (6.4844e-4, 0.2094, 27.13), (8.2603e-4, 0.3191, 22.68)],
        [(3.1677e-4, 0.1504, 18.46), (3.1673e-4, 0.1503, 18.46), (4.9070e-4, 0.2479, 17.34)],
    ],
    ("5.14", "rts79-substations", 0, 1): [
        [(0.0620, 8.6007, 63.10)],
        [(0.0186, 2.1617, 75.53)],
        [(0.0060, 1.0579, 49.68)],
    ],
    ("5.14", "rts79-substations", 0, 2): [
        [(0.2163, 36.829, 51.46)],
        [(0.0660, 9.6035, 60.24)],
        [(0.0207, 4.8271, 37.62)],
    ],
    ("5.15", "rts79-substations", 1, 1): [
        [(0.0787, 8.4781, 81.32), (0.0788, 8.4904, 81.28), (0.0795, 8.8134, 79.05)],
        [(0.02078, 2.7722, 65.67), (0.02088, 2.7899, 65.56), (0.02141, 3.0887, 60.72)],
        [(0.007536, 1.7453, 37.82), (0.007538, 1.7458, 37.83), (0.0081, 2.0406, 34.61)],
    ],
    ("5.16", "rts96-substations", 1, 0): [
        [(5.3114e-5, 0.0242, 19.26), (5.3120e-5, 0.0242, 19.26), (6.7657e-5, 0.0324, 18.31)],
        [(4.0715e-5, 0.0138, 25.80), (4.0720e-5, 0.0138, 25.80), (5.2900e-5, 0.0212, 21.86)],
        [(3.9729e-5, 0.0128, 27.14), (3.9731e-5, 0.0128, 27.14), (5.0713e-5, 0.0195, 22.82)],
    ],
    ("5.17", "rts96-substations", 0, 1): [
        [(0.003713, 0.4196, 77.52)],
        [(0.002372, 0.2078, 99.99)],
        [(3.8988e-4, 0.04522, 75.53)],
    ],
}


def rows() -> Iterator[list[str]]:
    for (table, case, branches, units), by_load in PUBLISHED.items():
        for (load, scale), published in zip(LOADS[case].items(), by_load, strict=True):
            cells = [""] * len(IGNORED)
            for column, theirs in enumerate(published):
                depths = {"branch_order": branches, "unit_order": units, "min_probability": 1e-9}
                ours = adequa.run(
                    case, model="ac", method="enumerate", load_scale=scale, ignore=IGNORED[column], **depths
                ).system
                both = theirs, (ours.lolp.value, ours.lolf.value, ours.duration_h.value)
                cells[column] = "<br>".join("{:.2e}, {:.3g}, {:.0f}".format(*one) if one[0] else "0" for one in both)
            yield [table, f"{branches}, {units}", load, *cells]


if __name__ == "__main__":
    headings = ["Table", "Circuits, units", "Load", "Independent", "With common-mode", "With hidden failures too"]
    print_table("Probability, frequency a year and hours: the thesis's, and below them Adequa's", headings, rows())
