"""Small files of our own, and ways to read them."""

import pytest

import adequa
from adequa.formats.readers import read_case
from adequa.formats.readers.text import File

MATPOWER = """function mpc = small  % it's a comment
mpc.version = '2';
mpc.baseMVA = 50;
%{
mpc.baseMVA = 7;
%}
mpc.bus = [
    1   3   0    0  0  0   1 1 0 230 1 1.1 0.9;  % slack
    20, 1, 90, 30, 0, 5, 2, 1, 0, 230, 1, 1.1, 0.9
    30  4   7    0  0  0   1 1 0 230 1 ...
        1.1 0.9;
];
mpc.gen = [1 60 0 Inf -Inf 1.02 100 1 1e2 10; 20 0 0 5 -5 1 100 0 40 0];
mpc.branch = [
    1 20 0.01 0.1 0.02 70 80 90 0    0 1 -360 360;
    1 20 0.01 0.1 0    0  0  0  0.98 2 0 -360 360;
];
mpc.gencost = [2 0 0 2 12.5 3 0; 2 0 0 3 0.1 20 0];
mpc.bus_name = {'50% {load}'; 'it''s'; "x"};
"""

UCTE = """##C 2007.05.01
A small network
##N
##ZFR
FNORTH11              0 3 400.00 0.00000 0.00000 -300.00 0.00000 0.00000 -600.00 300.000 -300.00
FSOUTH11              0 0        200.000 50.0000 0.00000 0.00000
FSOUTH21              0 0        80.0000 20.0000 0.00000 0.00000
##ZXX
XBORDE11              0 0        20.0000 5.00000 0.00000 0.00000
##L
FNORTH11 FSOUTH11 1 0 1.4440 14.440 120.0000   1000
FSOUTH11 XBORDE11 1 0 1.0000 10.000 60.00000   1000
##T
FSOUTH21 FSOUTH11 1 0 225.0 400.0 300.0 0.2000 20.000 -8.00000 1.0000    700
##R
FSOUTH21 FSOUTH11 1                    1.000 90.00 10   3       ASYM
"""

_AFTER_VSC = ["correction", "multi_terminal", "multi_section", "zone", "transfer", "owner", "facts"]


def raw(version=33, **changes):
    """A unit at bus 1 (230 kV), a line to bus 2, and a transformer to bus 3 (115 kV). Bus 4 (20 kV) is spare.
    Keywords replace sections."""
    old, modern, node = version <= 30, version >= 34, "0, " * (version >= 35)
    further = "0, " * 9 * modern
    buses = [(1, 230, 3), (2, 230, 1), (3, 115, 1), (4, 20, 1)]
    shunts = {2: "1.5, 12, "}
    if version >= 35:
        switched = "3, '1', 1, 0, 1, 1.05, 0.95, 0, 0, 100, ' ', 10, 1, 1, -10, 0, 5, 50, 1, 3, 10"
    else:
        switched = f"3, 1, {'0, 1, ' * (version >= 32)}1.05, 0.95, 0, {'100, ' * (version >= 30)}' ', 10, 1, -10, 3, 10"
    sections = {
        "bus": "\n".join(
            f"{bus}, 'BUS {bus}', {kv}, {kind}, {shunts.get(bus, '0, 0, ') * old}7, 1, {'1, ' * (not old)}1.01, 0"
            + ", 1" * old
            for bus, kv, kind in buses
        ),
        "load": "3, '1 ', 1, 1, 1, 80, 20, 0, 0, 0, 0, 1",
        "shunt": "2, '1 ', 1, 1.5, 12",
        "generator": f"1, 'A ', 80, 10, 60, -40, 1.02, 0, {node}200, 0, 1, 0, 0, 1, 1, 100, 150, 20",
        "branch": f"1, -2, '1 ', 0.01, 0.1, 0.02, {chr(39) * 2 + ', ' if modern else ''}100, 110, 120, {further}"
        f"0, 0, 0, 0, 1, {'1, ' * (not old)}25",
        "switch": "",
        "transformer": f"2, 3, 0, '1 ', 1, 1, 1, 0, 0, 2, 'T', 1\n0, 0.05, 100\n"
        f"1.05, 0, 0, 90, 95, 99, {further}1, 3, {node}1.1, 0.9, 1.05, 0.95, 33, 0\n1, 0",
        "switched": switched,
    } | changes
    order = ["bus", "load", *["shunt"] * (not old), "generator", "branch", *["switch"] * modern, "transformer"]
    order += ["area", "dc", "vsc", *["switched"] * old, *_AFTER_VSC, *["switched"] * (not old)]
    order += ["gne"] * (version >= 32) + ["machine"] * (version >= 33)
    head = f"0, 100.0, {version} / a sample\nFirst title, it's\n\n" + "GENERAL, THRSHZ=0.0001\n0\n" * modern
    return head + "".join(f"{sections[name]}\n0\n" if sections.get(name) else "0\n" for name in order) + "Q\n"


def as_file(name, content):
    return None if content is None else File(name, content.encode() if isinstance(content, str) else content)


def read(content, outages=None, contingencies=None, **options):
    """The file has no suffix, so its content must show its format."""
    outage_file, list_file = as_file("outages.csv", outages), as_file("list", contingencies)
    return read_case("small", [as_file("small", content)], outage_file, contingencies=list_file, **options)


def refusal(*contents, **options):
    with pytest.raises(adequa.InputError) as caught:
        read(*contents, **options)
    return str(caught.value)


def row(table, name):
    return table.rows()[table.position[name]]


def notes(case):
    return "\n".join(case.notes)
