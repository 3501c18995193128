"""The electrical data of the standard types, which PyPSA leaves out of the files that it writes.

The names and figures are those of PyPSA 1.4.0 (MIT licence).
"""

from adequa.formats.readers.pypsa.network import Item, Table

# In Hz, ohms per km, and nF per km.
_LINE_COLUMNS = ("f_nom", "r_per_length", "x_per_length", "c_per_length")
_LINES = {
    "149-AL1/24-ST1A 10.0": (50, 0.194, 0.315, 11.25),
    "149-AL1/24-ST1A 110.0": (50, 0.194, 0.41, 8.75),
    "149-AL1/24-ST1A 20.0": (50, 0.194, 0.337, 10.5),
    "15-AL1/3-ST1A 0.4": (50, 1.8769, 0.35, 11),
    "184-AL1/30-ST1A 110.0": (50, 0.1571, 0.4, 8.8),
    "184-AL1/30-ST1A 20.0": (50, 0.1571, 0.33, 10.75),
    "24-AL1/4-ST1A 0.4": (50, 1.2012, 0.335, 11.25),
    "243-AL1/39-ST1A 110.0": (50, 0.1188, 0.39, 9),
    "243-AL1/39-ST1A 20.0": (50, 0.1188, 0.32, 11),
    "305-AL1/39-ST1A 110.0": (50, 0.0949, 0.38, 9.2),
    "34-AL1/6-ST1A 10.0": (50, 0.8342, 0.36, 9.7),
    "34-AL1/6-ST1A 20.0": (50, 0.8342, 0.382, 9.15),
    "48-AL1/8-ST1A 0.4": (50, 0.5939, 0.3, 12.2),
    "48-AL1/8-ST1A 10.0": (50, 0.5939, 0.35, 10.1),
    "48-AL1/8-ST1A 20.0": (50, 0.5939, 0.372, 9.5),
    "48-AL1/8-ST1A 110.0": (50, 0.5939, 0.46, 8),
    "70-AL1/11-ST1A 10.0": (50, 0.4132, 0.339, 10.4),
    "70-AL1/11-ST1A 20.0": (50, 0.4132, 0.36, 9.7),
    "70-AL1/11-ST1A 110.0": (50, 0.4132, 0.45, 8.4),
    "94-AL1/15-ST1A 0.4": (50, 0.306, 0.29, 13.2),
    "94-AL1/15-ST1A 10.0": (50, 0.306, 0.33, 10.75),
    "94-AL1/15-ST1A 20.0": (50, 0.306, 0.35, 10),
    "94-AL1/15-ST1A 110.0": (50, 0.306, 0.44, 8.65),
    "122-AL1/20-ST1A 10.0": (50, 0.2376, 0.323, 11.1),
    "122-AL1/20-ST1A 20.0": (50, 0.2376, 0.344, 10.3),
    "122-AL1/20-ST1A 110.0": (50, 0.2376, 0.43, 8.5),
    "490-AL1/64-ST1A 220.0": (50, 0.059, 0.285, 10),
    "490-AL1/64-ST1A 380.0": (50, 0.059, 0.253, 11),
    "490-AL1/64-ST1A 110.0": (50, 0.059, 0.37, 9.75),
    "679-AL1/86-ST1A 110.0": (50, 0.042, 0.36, 9.95),
    "679-AL1/86-ST1A 220.0": (50, 0.042, 0.275, 11.7),
    "679-AL1/86-ST1A 380.0": (50, 0.042, 0.25, 14.6),
    "N2XS(FL)2Y 1x120 RM/35 64/110 kV": (50, 0.153, 0.166, 112),
    "N2XS(FL)2Y 1x185 RM/35 64/110 kV": (50, 0.099, 0.156, 125),
    "N2XS(FL)2Y 1x240 RM/35 64/110 kV": (50, 0.075, 0.149, 135),
    "N2XS(FL)2Y 1x300 RM/35 64/110 kV": (50, 0.06, 0.144, 144),
    "NA2XS2Y 1x95 RM/25 6/10 kV": (50, 0.313, 0.123, 315),
    "NA2XS2Y 1x185 RM/25 6/10 kV": (50, 0.161, 0.11, 406),
    "NA2XS2Y 1x240 RM/25 6/10 kV": (50, 0.122, 0.105, 456),
    "NA2XS2Y 1x150 RM/25 12/20 kV": (50, 0.206, 0.116, 250),
    "NA2XS2Y 1x185 RM/25 12/20 kV": (50, 0.161, 0.117, 273),
    "NA2XS2Y 1x240 RM/25 12/20 kV": (50, 0.122, 0.112, 304),
    "NA2XS2Y 1x120 RM/25 12/20 kV": (50, 0.253, 0.119, 230),
    "NA2XS2Y 1x70 RM/25 12/20 kV": (50, 0.443, 0.132, 190),
    "NA2XS2Y 1x95 RM/25 12/20 kV": (50, 0.313, 0.132, 216),
    "NA2XS2Y 1x150 RM/25 6/10 kV": (50, 0.206, 0.11, 360),
    "NA2XS2Y 1x120 RM/25 6/10 kV": (50, 0.253, 0.113, 340),
    "NA2XS2Y 1x70 RM/25 6/10 kV": (50, 0.443, 0.123, 280),
    "NAYY 4x120 SE": (50, 0.225, 0.08, 264),
    "NAYY 4x150 SE": (50, 0.208, 0.08, 261),
    "NAYY 4x50 SE": (50, 0.642, 0.083, 210),
    "Al/St 240/40 2-bundle 220.0": (50, 0.06, 0.301, 12.5),
    "Al/St 240/40 3-bundle 300.0": (50, 0.04, 0.265, 13.2),
    "Al/St 240/40 4-bundle 380.0": (50, 0.03, 0.246, 13.8),
    "Al/St 490/64 4-bundle 380.0": (50, 0.015, 0.16, 16.5),
    "HTLS 4-bundle 380.0": (50, 0.02, 0.26, 13.9),
    "Al/St 560/50 4-bundle 750.0": (50, 0.013, 0.276, 13.13),
    "HVDC XLPE 1000": (0, 0.0022, 1e-06, 10000),
    "HVDC Oil filled 1400": (0, 0.00264, 1e-06, 10000),
}

# The rating is in MVA, the iron loss in kW and the shift in degrees. Voltages, current and step are in percent.
_TRANSFORMER_COLUMNS = ("s_nom", "vsc", "vscr", "pfe", "i0", "phase_shift", "tap_side", "tap_neutral", "tap_step")
_TRANSFORMERS = {
    "0.25 MVA 10/0.4 kV": (0.25, 4, 1.2, 0.6, 0.24, 150, 0, 0, 2.5),
    "0.25 MVA 20/0.4 kV": (0.25, 6, 1.44, 0.8, 0.32, 150, 0, 0, 2.5),
    "0.4 MVA 10/0.4 kV": (0.4, 4, 1.325, 0.95, 0.2375, 150, 0, 0, 2.5),
    "0.4 MVA 20/0.4 kV": (0.4, 6, 1.425, 1.35, 0.3375, 150, 0, 0, 2.5),
    "0.63 MVA 10/0.4 kV": (0.63, 4, 1.0794, 1.18, 0.1873, 150, 0, 0, 2.5),
    "0.63 MVA 20/0.4 kV": (0.63, 6, 1.206, 1.65, 0.2619, 150, 0, 0, 2.5),
    "100 MVA 220/110 kV": (100, 12, 0.26, 55, 0.06, 0, 0, 0, 1.5),
    "160 MVA 380/110 kV": (160, 12.2, 0.25, 60, 0.06, 0, 0, 0, 1.5),
    "25 MVA 110/10 kV": (25, 10.04, 0.276, 28.51, 0.073, 150, 0, 0, 1.5),
    "25 MVA 110/20 kV": (25, 11.2, 0.282, 29, 0.071, 150, 0, 0, 1.5),
    "40 MVA 110/10 kV": (40, 10.04, 0.295, 30.45, 0.076, 150, 0, 0, 1.5),
    "40 MVA 110/20 kV": (40, 11.2, 0.302, 31, 0.08, 150, 0, 0, 1.5),
    "63 MVA 110/10 kV": (63, 10.04, 0.31, 31.51, 0.078, 150, 0, 0, 1.5),
    "63 MVA 110/20 kV": (63, 11.2, 0.322, 33, 0.086, 150, 0, 0, 1.5),
}


def of_line(line: Item, own_types: Table) -> dict[str, float]:
    return _of(line, own_types, _LINE_COLUMNS, _LINES.get(line.text("type")))


def of_transformer(transformer: Item, own_types: Table) -> dict[str, float]:
    return _of(transformer, own_types, _TRANSFORMER_COLUMNS, _TRANSFORMERS.get(transformer.text("type")))


def _of(branch: Item, own: Table, columns: tuple[str, ...], standard: tuple[float, ...] | None) -> dict[str, float]:
    """A type that the network defines comes before a standard one of its name."""
    name = branch.text("type")
    if name in own.by_name:
        return {column: own.by_name[name].number(column, 50.0 if column == "f_nom" else 0.0) for column in columns}
    if standard is None:
        advice = "export the network with export_standard_types=True"
        raise branch.fault("type", f"{name[:60]!r} is neither in the network nor a standard type known here; {advice}")
    return dict(zip(columns, standard, strict=True))
