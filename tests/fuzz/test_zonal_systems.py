import os

import pytest
from pytest import approx

from tests.fuzz.brute_force.zonal import zonal_indices
from tests.fuzz.checks import enumerated
from tests.fuzz.zonal_systems import random_zonal_system


@pytest.mark.parametrize("seed", range(int(os.environ.get("ADEQUA_ZONAL_SYSTEMS", "24"))))
def test_zonal_indices_match_the_brute_force(seed):
    system = random_zonal_system(seed)
    lole_h, eens_mwh = zonal_indices(system)
    result = enumerated(system)
    by_bus = {bus.bus: bus for bus in result.buses}
    found = [result.system, *(by_bus[bus["id"]] for bus in system.tables["buses"])]
    assert result.failed_probability == 0
    assert [one.eens_mwh.value for one in found] == approx(eens_mwh, abs=2e-4 * result.hours)
    assert [one.lole_h.value for one in found] == approx(lole_h, abs=1e-7 * result.hours)
