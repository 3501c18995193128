"""Every pairing of method, network model, outage model and executor."""

import itertools

import pytest
from pytest import approx

import adequa
from tests.support.networks import build, extended, line, load, unit
from tests.support.platform import figures

OUT, RATES = {"mttf_h": 90, "mttr_h": 10}, {"failure_rate_per_yr": 100, "repair_h": 10}
METHODS = {
    "sample": {"samples": 256},
    "enumerate": {"order": 9},
    "wind-chime": {"order": 9},
    "search": {"generations": 60},
    "sequential": {"years": 64},
    "list": {},
}
MODELS = ("copperplate", "dc", "linear-ac", "ac")
OUTAGE_MODELS = {
    "independent": {},
    "derated": {"unit_states": [{"generator": "A", "capacity_mw": mw, "probability": 0.1} for mw in (0, 30)]},
    "common-mode": {"contingencies": [{"id": "both", "members": "A;L", **RATES}]},
    "hidden-failure": {"substations": [{"bus": "1", "layout": "ring", "stuck_probability": 0.1}]},
    "wind": {
        "generators": [unit("W", 2, 30, wind="W", cut_in_ms=4, rated_ms=12, cut_out_ms=25)],
        "winds": [{"id": "W", "weibull_shape": 2, "weibull_scale_ms": 8, "states": 2, "duration_h": 100}],
    },
    "storage": {"generators": [unit("S", 2, 10, energy_mwh=1, refill_h=24)]},
}


def small_case(outage_model):
    """Its lines are short and have no losses, so that AC must agree with DC."""
    case = build(
        generators=[unit("A", 1, 60, **OUT), unit("B", 2, 60)],
        loads=[load(2, 100)],
        profile=[1] * 24,
        branches=[line("L", 1, 2, x_pu=0.01, rate_mw=200, **RATES)],
        contingencies=[] if outage_model == "independent" else [{"id": "line", "members": "L"}],
    )
    return extended(case, **OUTAGE_MODELS[outage_model])


@pytest.mark.parametrize("outage_model", OUTAGE_MODELS)
def test_each_pairing_works_or_is_refused_up_front(client, outage_model):
    case, studies = small_case(outage_model), {}
    for method, model in itertools.product(METHODS, MODELS):
        options = {"method": method, "model": model, **METHODS[method]}
        if method == "list" and outage_model == "independent":
            for start in (adequa.run, client.submit):
                with pytest.raises(adequa.InputError, match="method: the case has no contingencies"):
                    start(case, **options)
        else:
            studies[client.submit(case, **options).name] = options
    for name, options in studies.items():
        result, model = (
            adequa.run(case, workers=1, **options),
            options["model"].replace("linear-ac", "dc").replace("ac", "dc"),
        )
        assert figures(client.wait(name)) == figures(result), options
        true, found = adequa.run(case, method="enumerate", order=9, model=model).system.edns_mw, result.system.edns_mw
        assert (result.failed_probability, found.value > 0 or options["method"] == "list") == (0, True), options
        if options["method"] == "list":
            assert found.lower - 0.01 <= true.value <= found.upper + 0.01, options
        else:
            assert found.value == approx(true.value, abs=0.01 + 6 * found.standard_error), options
