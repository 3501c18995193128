"""Has PyPSA write the networks beside this file, each as a CSV folder and as netCDF.

Run it with a Python that has PyPSA. The files here are from PyPSA 1.4.0.
"""

from pathlib import Path

import pandas as pd
import pypsa


def grid():
    """A triangle of equal lines, a transformer to the town, and a link to an island."""
    network = pypsa.Network()
    network.add("Bus", ["north", "east", "south"], v_nom=380)
    network.add("Bus", ["town", "island"], v_nom=110)
    network.add("Line", "direct", bus0="north", bus1="south", x=24.6, s_nom=100, s_max_pu=0.7)
    network.add("Line", "upper", bus0="north", bus1="east", x=24.6, s_nom=500)
    typed = {"type": "Al/St 240/40 4-bundle 380.0", "length": 200, "num_parallel": 2}
    network.add("Line", "lower", bus0="east", bus1="south", s_nom=500, **typed)
    network.add("Transformer", "step", bus0="south", bus1="town", x=0.1, s_nom=200, tap_ratio=1.05, tap_side=1)
    network.add("Link", "cable", bus0="north", bus1="island", p_nom=40, p_min_pu=-0.5, efficiency=0.9)
    network.add("Generator", "coal", bus="north", p_nom=500, p_max_pu=0.8, carrier="coal", marginal_cost=30)
    network.add("Generator", "retired", bus="town", p_nom=90, carrier="oil", active=False)
    network.add("Load", "town", bus="town", p_set=150)
    network.add("Load", "island", bus="island", p_set=50)
    return network


def storage():
    """Four steps of two hours, solved, with a battery, a hydrogen store, a gas plant as a link, and load shedding."""
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-07-01", periods=4, freq="2h"))
    network.snapshot_weightings.loc[:, :] = 2.0
    network.add("Bus", "city")
    network.add("Bus", "tank", carrier="H2")
    network.add("Bus", "pipe", carrier="gas")
    network.add("Load", "city", bus="city", p_set=[50, 100, 100, 60])
    network.add("Generator", "wind", bus="city", p_nom=40, p_max_pu=[1, 0.25, 0.25, 0.5], carrier="wind")
    network.add("Generator", "new", bus="city", p_nom_extendable=True, p_nom_max=10, capital_cost=1, marginal_cost=5)
    network.add("Generator", "backstop", bus="city", p_nom=1e6, marginal_cost=10_000)
    network.add("Generator", "well", bus="pipe", p_nom=1000, marginal_cost=20)
    network.add("Link", "turbine", bus0="pipe", bus1="city", p_nom=100, efficiency=0.4, carrier="OCGT")
    losses = {"efficiency_store": 0.9, "efficiency_dispatch": 0.8}
    network.add("StorageUnit", "battery", bus="city", p_nom=20, max_hours=4, **losses)
    network.add("Store", "hydrogen", bus="tank", e_nom=100, e_initial=10)
    network.add("Link", "electrolyser", bus0="city", bus1="tank", p_nom=10, efficiency=0.7)
    network.add("Link", "fuel cell", bus0="tank", bus1="city", p_nom=20, efficiency=0.5)
    network.optimize()
    return network


def periods():
    """Two investment periods. One unit retires between them, and another is built."""
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2013-01-01", periods=2, freq="h"))
    network.investment_periods = [2030, 2040]
    network.add("Bus", "city")
    network.add("Load", "city", bus="city", p_set=pd.Series([80, 100, 160, 200], network.snapshots))
    network.add("Generator", "old", bus="city", p_nom=90, build_year=2000, lifetime=35)
    network.add("Generator", "future", bus="city", p_nom=300, build_year=2040, lifetime=30)
    return network


if __name__ == "__main__":
    for make in (grid, storage, periods):
        made = make()
        path = Path(__file__).parent / make.__name__
        made.export_to_csv_folder(path)
        made.export_to_netcdf(path.with_suffix(".nc"))
