"""Wind as a chain of speed states that its farms share (Zare and Iranpour, "Evaluating the Power Systems
Reliability by Developing Reliability Network Equivalent Techniques", 2017, section 2.1.2). A farm's output
is its power curve at the wind's state, times the share of its turbines that are in service."""

from collections.abc import Iterator

import numpy as np
import scipy

from adequa.model.arrays import Floats
from adequa.model.case import Case
from adequa.model.columns import HOURS_PER_YEAR, given
from adequa.model.outages import Chain, Event

# The mean time that the wind stays in one state, where the case gives no duration_h.
DURATION_H = 4.0
# A Weibull distribution is represented by this many equally likely speeds.
_POINTS = 20_000
# The bands divide the speeds up to this quantile equally.
_TOP_QUANTILE = 0.999


def power_fraction(case: Case, unit: int, speed_ms: Floats) -> Floats:
    """A farm's output at each speed, as a share of its capacity. It follows the farm's power curve, or else the cube of
    the speed up to the rated speed. It is 0 below cut-in and from cut-out on."""
    units = case.generators
    curves = case.power_curves
    if name := units.power_curve[unit]:
        rows = np.flatnonzero(curves.curve == name)
        rows = rows[np.argsort(curves.speed_ms[rows])]
        fraction = np.interp(speed_ms, curves.speed_ms[rows], curves.fraction[rows], left=0, right=0)
    else:
        fraction = np.minimum(speed_ms / units.rated_ms[unit], 1) ** 3
    return fraction * ~(speed_ms < units.cut_in_ms[unit]) * ~(speed_ms >= units.cut_out_ms[unit])


def fit_weibull(speed_ms: Floats) -> tuple[float, float]:
    """The shape and scale of greatest likelihood, for speeds above 0."""
    logs = np.log(speed_ms / speed_ms.max())

    def score(shape: float) -> float:
        return float(np.average(logs, weights=np.exp(shape * logs)) - 1 / shape - logs.mean())

    shape = scipy.optimize.brentq(score, 0.02, 1e3) if score(1e3) > 0 else 1e3
    return shape, float(speed_ms.max() * np.exp(shape * logs).mean() ** (1 / shape))


def _speeds(case: Case, wind: int) -> tuple[Floats, Floats, np.ndarray]:
    """Speeds in rising order, with their probabilities and their states."""
    winds = case.winds
    listed = case.wind_speeds
    if len(rows := np.flatnonzero((listed.wind == winds.id[wind]) & (listed.probability > 0))):
        speed_ms, state = np.unique(listed.speed_ms[rows], return_inverse=True)
        chance = np.bincount(state, listed.probability[rows])
        return speed_ms, chance / chance.sum(), np.arange(len(chance))
    shape = winds.weibull_shape[wind]
    scale = winds.weibull_scale_ms[wind]
    calm = 0.0
    if name := winds.speed_series[wind]:
        measured = case.series[name]
        shape, scale = fit_weibull(measured[measured > 0])
        calm = float(np.mean(measured == 0))
    speed_ms = scale * (-np.log1p(-(np.arange(_POINTS) + 0.5) / _POINTS)) ** (1 / shape)
    # Bands of equal width, the last of them open.
    state = np.minimum(
        speed_ms / speed_ms[int(_TOP_QUANTILE * _POINTS)] * winds.states[wind], winds.states[wind] - 1
    ).astype(np.int64)
    state = np.unique(np.append(0, state), return_inverse=True)[1]
    return np.append(0, speed_ms), np.append(calm + 1e-300, np.full(_POINTS, (1 - calm) / _POINTS)), state


def chains(case: Case) -> Iterator[Chain]:
    """Yield a chain for each wind that has farms. A state is a band of speeds, and a farm's output in it is the mean of
    the power curve over the band. The wind moves only between neighbouring states."""
    winds = case.winds
    for wind, name in enumerate(winds.id):
        if not len(farms := np.flatnonzero(case.generators.wind == name)):
            continue
        speed_ms, chance, state = _speeds(case, wind)
        probability = np.bincount(state, chance)
        mean_ms, *outputs = (
            np.bincount(state, chance * values) / probability
            for values in (speed_ms, *(power_fraction(case, farm, speed_ms) for farm in farms.tolist()))
        )
        events = [
            Event(f"wind {name} at {speed:.4g} m/s", dict(zip(farms.tolist(), fractions, strict=True)))
            for speed, fractions in zip(mean_ms, np.transpose(outputs).tolist(), strict=True)
        ]
        flux = np.minimum(probability[1:], probability[:-1])
        flux *= HOURS_PER_YEAR / given(winds.duration_h[wind], DURATION_H) / max(2 * flux.sum(), 1e-300)
        rates = np.pad((np.diag(flux, 1) + np.diag(flux, -1)) / probability[:, None], (1, 0))
        yield Chain(f"wind:{name}", events, rates, True, np.append(0, probability))
