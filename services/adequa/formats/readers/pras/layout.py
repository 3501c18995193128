"""The names and units that the format's specification fixes, for the reader and the writer."""

SIGNATURE = b"\x89HDF\r\n\x1a\n"
VERSION_ATTRIBUTE = "pras_dataversion"
NAME_BYTES = 128

SECONDS_IN = {"sec": 1, "min": 60, "h": 3600, "d": 86_400}
KW_IN = {"kW": 1, "MW": 10**3, "GW": 10**6, "TW": 10**9}
KWH_IN = {f"{unit}h": size for unit, size in KW_IN.items()}

# By group, the fields of its `_core` table.
CORE_FIELDS = {
    "regions": ("name",),
    "generators": ("name", "category", "region"),
    "storages": ("name", "category", "region"),
    "generatorstorages": ("name", "category", "region"),
    "demandresponses": ("name", "category", "region"),
    "interfaces": ("region_from", "region_to"),
    "lines": ("name", "category", "region_from", "region_to"),
}
# The datasets that are in the file's unit of power, and those in its unit of energy.
POWERS = (
    "load",
    "capacity",
    "chargecapacity",
    "dischargecapacity",
    "inflow",
    "gridwithdrawalcapacity",
    "gridinjectioncapacity",
    "borrowcapacity",
    "paybackcapacity",
    "forwardcapacity",
    "backwardcapacity",
)
ENERGIES = ("energycapacity",)
# The datasets that have one value for each device, where all others have one for each time step too.
STATIC = ("initialsoc", "initialborrowedload", "energybudget")
