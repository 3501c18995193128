"""RAW records that are cut short, and RAWX tables with fewer or more fields than the format has."""

import json

import pytest

from tests.network.samples import notes, raw, read, refusal, row
from tests.network.test_exchange import RAW_36, RAWX

FIRST_LINE = "1, 0.88, 1, 0, 0.9, 1, 0, 0.92, 1, 0, 0.94, 1, 0, 0.96, 1, 0, 0.98, 1, 0"
OTHER_TABLE = "2, 0.9, 3, 0, 1.1, 3, 0"


def corrected(table, version=35):
    """The transformer has 0.05 pu and a ratio of 1.05, and uses table 1."""
    return raw(version, correction=table).replace("33, 0\n1, 0", "33, 1\n1, 0")


def rawx(**tables):
    content = json.loads(RAWX)
    content["network"] |= {name: {"fields": fields.split(), "data": data} for name, (fields, data) in tables.items()}
    return json.dumps(content)


@pytest.mark.parametrize("after", ["", f"\n{OTHER_TABLE}", f"\n{OTHER_TABLE}, 0, 0", "\n2, 0.9, 3, 0, 1.1, 3"])
@pytest.mark.parametrize("end", ["", ", 0", ", 0, 0.0", ", 0, 0, 0", ", 0, 0, 0, 0", ", 0\n0.0", ", 0\n0, 0"])
@pytest.mark.parametrize("ratio", ["1.0", "1"])
def test_a_correction_table_may_end_with_any_number_of_zeros(ratio, end, after):
    case = read(corrected(f"{FIRST_LINE}\n{ratio}, 1.2, 0, 1.1, 1.6{end}{after}"))
    # Halfway from 1.2 to 1.6 is 1.4, and 1.4 × 0.05 = 0.07.
    assert row(case.branches, "T2_3_1")["x_pu"] == pytest.approx(0.07)
    assert "SW3_1" in case.shunts.id


@pytest.mark.parametrize("after", [f"\n{OTHER_TABLE}\n0", "\n0 / END OF IMPEDANCE CORRECTION DATA"])
def test_a_lone_zero_may_close_only_the_table(after):
    table = "1, 1.0, 1.2, 0, 1.1, 1.6, 0"
    case = read(corrected(table).replace(f"{table}\n0", f"{table}\n0{after}"))
    assert case.hash == read(corrected(f"{table}, 0, 0, 0")).hash


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (corrected("1, 1.0, 1.2, 0, 1.1"), "F2: is missing: impedance correction table 1 ends at 1.1"),
        (corrected("1, 1.0, 1.2, 1.1", 33), "F2: is missing: impedance correction table 1 ends at 1.1"),
        (corrected(f"{FIRST_LINE}\n2, 1.0, 1.1, 0"), "could continue impedance correction table 1 or begin another"),
        (
            corrected("1, 0.9, 1, 0, 1.0, 1.2\n0.0, 1.1, 1.6, 0"),
            "T3: impedance correction table 1 goes on out of order",
        ),
        (raw(transformer="2, 3, 0, '1'\n0, 0.05\n1.05\n2, 3, 0, '2'\n0, 0.05\n1.05\n1"), "no line for winding 2"),
        (rawx(acline=("ibus jbus", [[1, 2]])), "acline row 1: xpu: is missing"),
        (rawx(bus=("ibus name", [[1, ["A"]]])), "bus row 1: name: must be a number or a text"),
        (rawx(gne=("name", [["A", 1]])), "gne row 1: must be a list of at most 1 values"),
    ],
    ids=range(8),
)
def test_what_is_cut_too_short_to_read_is_refused(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("values", ["0.5", "0.5, 1, 2", "0.5\n1\n2"])
def test_a_gne_device_may_leave_out_its_last_values(values):
    device = "'{}', 'MODEL', 1, 2, 3\n1\n" + values
    case = read(raw(gne=f"{device.format('A')}\n{device.format('B')}", machine=f"3, '1', 1, {'1, ' * 10}4.5"))
    assert ("GNE devices: A, B" in notes(case), list(case.loads.pd_mw)) == (True, [80, 4.5])


def test_a_short_record_keeps_the_items_that_it_has():
    device = read(RAW_36.replace("0.0001, 'SET', 1", "0.0001, 55"))
    assert row(device.branches, "S1_2_@1")["rate_mw"] == 55
    bus = row(read(raw().replace("1.01, 0\n", "1.01, 0, 1.07\n")).buses, "2")
    assert (bus["vmin"], bus["vmax"]) == (0.9, 1.07)
    older = raw(branch="1, 2, '1', 0, 0.1\n1, 2, '2', 0, 0.1, 0, 100, 110, 120").replace(", 33 /", ", 34 /")
    assert row(read(older).branches, "L1_2_2")["rate_mw"] == 100


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"gne": ("name model nterm bus1", [["A", "M", 1, 2]])}, "left out: GNE devices: A"),
        ({"gne": ("model real1", ["M", 0.5])}, "left out: GNE devices: small, gne row 1"),
        ({"facts": ("name", [["F"]])}, "left out: FACTS devices: F"),
        ({"ntermdc": ("name mdc", [["M", 1]])}, "left out: multi-terminal DC lines: M"),
        ({"voltagedroop": ("name qmax", [["D", 1]])}, "voltage droop controls: D"),
        ({"novel": ("a", [[1]])}, "tables that are not known, and not used: novel"),
        ({"load": ("ibus p_load area", [[3, 80, 1]])}, "table load that are not known, and not used: p_load."),
        ({"load": ("ibus p_load", [[3, 80]])}, "table load has no field pl"),
    ],
)
def test_what_a_rawx_file_has_and_the_case_lacks_is_named(tables, warning):
    assert warning in notes(read(rawx(**tables)))


def test_a_rawx_device_with_no_rating_set_keeps_its_own_rating():
    case = read(rawx(sysswd=("ibus jbus ckt rsetnam rate1 status", [[1, 2, "@1", None, 55, 0]])))
    assert row(case.branches, "S1_2_@1").items() >= {"rate_mw": 55, "in_service": False}.items()
    assert "RAWX" not in notes(case)
