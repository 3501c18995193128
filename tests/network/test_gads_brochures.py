"""GADS statistical brochures. The figures are invented, and each unit's class is picked by hand."""

import pytest

from tests.network.samples import notes, read, refusal

HEADER = "Generator Catagory/Classification,Start,End,# Units,Unit-Years,NMC,FOR,EFOR,EFORd"
CLASSES = {
    "FOSSIL  All Fuel Types    All Sizes": 20,
    "FOSSIL  All Fuel Types    100-199": 21,
    "FOSSIL  Coal Primary    All Sizes": 10,
    "FOSSIL  Coal Primary    001-099": 11,
    "FOSSIL  Coal Primary    100-199": 12,
    "FOSSIL  Coal Primary    200-299": "*",
    "FOSSIL  Coal Primary    1000 Plus": 13,
    "FOSSIL  Oil/Gas Primary    All Sizes": 14,
    "FOSSIL  Gas Primary    All Sizes": 15,
    "FOSSIL  Lignite Primary    All Sizes": "****",
    "NUCLEAR  All Types    All Sizes": 2,
    "NUCLEAR  PWR    All Sizes": 3,
    "GAS TURBINE    001-019": 16,
    "GAS TURBINE    020-049": 17,
    "COMBINED CYCLE    All Sizes": 4,
    "HYDRO    001-029": 5,
    "HYDRO    30 Plus": 6,
    "PUMPED STORAGE    All Sizes": 7,
    "MULTI-BOILER/MULTI-TURBINE    All Sizes": 8,
}
BROCHURE = HEADER + "".join(f"\n{name},2019,2023,9,40.5,100,{rate},{rate},{rate}" for name, rate in CLASSES.items())


def grid(*units):
    return (
        "mpc.baseMVA = 100;\nmpc.bus = [1 3 4 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 6 0 0 0 1 1 0 230 1 1.1 0.9];\n"
        f"mpc.gen = [{'; '.join(f'1 0 0 9 -9 1 100 1 {mw} 0' for _, mw in units)}];\n"
        "mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];\n"
        f"mpc.genfuel = {{{'; '.join(repr(fuel) for fuel, _ in units)}}};\n"
    )


def percentages(table, *units):
    return list(100 * read(grid(*units), table).components.unavailability[: len(units)])


@pytest.mark.parametrize(
    ("fuel", "mw", "percent"),
    [
        ("coal", 99.5, 11), ("coal", 100, 12), ("coal", 250, 10), ("coal", 500, 10), ("coal", 1000, 13),
        ("lignite", 150, 21), ("lignite", 400, 20), ("dfo", 150, 14), ("ng", 150, 15),
        ("nuclear", 900, 2), ("PWR", 900, 3), ("bwr", 900, 2), ("gas turbine", 19.5, 16), ("CT", 20, 17),
        ("ccgt", 400, 4), ("hydro", 29.5, 5), ("water", 30, 6), ("pumped_storage", 200, 7), ("wind", 150, 0),
    ],
)  # fmt: skip
def test_a_unit_takes_the_narrowest_class_that_has_a_figure(fuel, mw, percent):
    assert percentages(BROCHURE, (fuel, mw)) == pytest.approx([percent])


@pytest.mark.parametrize(
    "table",
    [
        'Generator Category / Classification,EFORd\nCoal Primary 1-99,8\n"Coal Primary 1,000 Plus",9\nHydro,0.5',
        "Unit Type,No. of Units,EFORd (%)\nCoal (<100 MW),5,8\nCoal 1000 MW and above,5,9\nHydro All Sizes,5,0.5",
        "Description;FOR\nFossil - Coal 001–099;8\nFossil - Coal 1000+;9\nHYDRO All Sizes;0,5\n* Too few units",
        "Fuel,WEFORd\nCoal 001-099,8\nCoal 1000 Plus,9\nHydro All Sizes,0.5",
        "Category,Classification,Size (MW),EFORd\nFOSSIL,Coal,1-99,8\nFOSSIL,Coal,1000 Plus,9\nHYDRO,,All Sizes,0.5",
        "A title\n,MW Trb/Gen Nameplate,# of Units,EFORd\nCoal,All Sizes,9,7\nPrimary,1-99,4,8\n,100-199,1,****\n"
        ",1000 Plus,4,9\nHYDRO,All Sizes,4,0.5",
        "Category,EFORd\nAll Units,0.5\nFOSSIL Coal Primary,\n001-099,8\n1000 Plus,9",
    ],
)
def test_other_layouts_give_the_same_classes(table):
    assert percentages(table, ("coal", 50), ("coal", 1200), ("hydro", 50)) == pytest.approx([8, 9, 0.5])


@pytest.mark.parametrize("rate", ["EFORd", "FOR"])
def test_a_brochure_is_in_percent_even_below_1(rate):
    assert percentages(f"Category,{rate}\nNUCLEAR All Types All Sizes,0.9", ("nuclear", 900)) == pytest.approx([0.9])


def test_what_a_brochure_leaves_open_is_named():
    said = notes(read(grid(("ng", 50), ("", 50)), BROCHURE))
    assert "a suppressed figure (*) is taken as not given, on lines 7, 11." in said
    assert "no class by fuel or type of unit can cover: G2." in said
    assert "combined cycle or gas turbine, which need that type as the generator's fuel: G1." in said


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Category,EFORd\nHydro,3\nCoal Primary 100-,5", "line 3: Category: 'Coal Primary 100-' has a size that"),
        ("Category,Size class,EFORd\nHydro,,3\nCoal 1-99,100-199,5", "line 3: Category: 'Coal 1-99' has a size band"),
        ("Category,Size class,EFORd\nHydro,,3\nCoal,large,5", "line 3: Size class: 'large' is not a band"),
        ("Category,Size class,EFORd\nHydro,1-29,3\n,All Sizes,5", "line 3: Category: '' names no type of unit"),
    ],
)
def test_a_class_that_could_be_misread_is_refused_once(table, message):
    said = refusal(grid(("coal", 50)), table)
    assert (message in said, said.count("line ")) == (True, 1)
