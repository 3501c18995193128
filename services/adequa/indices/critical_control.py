"""The critical outages as a control variate. A state is credited with the table of each set that it holds, and the mean
of that is a plain sum over the sets and the hours. Samples then estimate only what the tables leave out."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from adequa.evaluation.critical_outages import CriticalOutages, critical_outages
from adequa.evaluation.system import StudiedSystem
from adequa.evaluation.tight_hours import added_under_stress_mw
from adequa.indices.columns import (
    COST,
    CROSSINGS,
    LOSS,
    OUTAGE_CAUSES,
    PLACES,
    SHED,
    SYSTEM,
)
from adequa.indices.control_variate import ControlVariate
from adequa.indices.states import AssessedStates
from adequa.indices.values import Values
from adequa.model.arrays import Flags, Floats, Ints
from adequa.model.loss_rule import NON_CONSEQUENTIAL, LossRule, by_scope_mw
from adequa.model.outages import NORMAL
from adequa.model.period import Period
from adequa.network.failures.weather import ExposedUnits

_NEED_OF_EXACT = 0.1
# The sets that are tried under stress, times the system's size. That is 400 sets of texas2000, in a second.
_MOST_STRESSED_CELLS = 2_000_000


class CriticalControl(ControlVariate):
    """Between two points of a table the shedding is straight in the load, and the same places lose load as at the
    first."""

    def __init__(self, critical: CriticalOutages, period: Period, rule: LossRule) -> None:
        self.critical = critical
        self.sets = critical.sets
        outages = self.sets.outages
        repair_rate = np.bincount(outages.pair_event, outages.rate_out * (outages.pair_other == NORMAL), len(outages))
        self._recovery_rate = self.sets.members @ repair_rate
        self._places = critical.orders.row.shape[1]
        self._key = critical.point_set * self._places + critical.point_place
        self._load = critical.orders.load[critical.mix[critical.point_set], critical.point_place]
        is_last = np.append(np.diff(critical.point_set) > 0, True)
        self._next = np.arange(len(is_last)) + ~is_last
        self._points = self._values_at_points(rule)
        self.by_set = self._over_the_period(period, np.where(is_last, self._places, critical.point_place[self._next]))
        # A set whose probability changes by the hour guides the sampler, but is no part of the control.
        exposed = ExposedUnits.of(outages, period)
        self._is_steady = self.sets.members @ (exposed.is_own_event if exposed else np.zeros(len(outages))) == 0
        self.known = self.by_set.sums(self.sets.probability * self._is_steady)

    @staticmethod
    @lru_cache(maxsize=4)
    def of(system: StudiedSystem) -> "CriticalControl | None":
        critical = critical_outages(system)
        rule = LossRule.of(system.case, system.event_threshold_mw)
        return None if critical is None else CriticalControl(critical, system.period, rule)

    def _values_at_points(self, rule: LossRule) -> Values:
        """With one crossing a year wherever load is lost. Each is put down to its set's kind of outage."""
        added = self.critical.added
        loses = by_scope_mw(added.total_mw, added.causes_mw) > rule.threshold_mw
        each = sparse.eye_array(len(loses), format="csr")
        values = Values.of(rule, added, each, loses, rule.places_losing(added.shed_mw))
        kind = self.sets.as_states(self.critical.point_set).cause
        values.system[:, :, OUTAGE_CAUSES] = values.system[:, :, [SYSTEM]] * (kind[:, None] == np.arange(3))
        return values

    def _over_the_period(self, period: Period, stop: Ints) -> Values:
        critical = self.critical
        share = period.share[critical.orders.row]
        mix = critical.mix[critical.point_set]

        def up_to_the_next_point(by_place: Floats) -> Floats:
            running = np.pad(np.cumsum(by_place, axis=1), ((0, 0), (1, 0)))
            return running[mix, stop] - running[mix, critical.point_place]

        time = up_to_the_next_point(share)
        mean_load = up_to_the_next_point(share * critical.orders.load) / np.maximum(time, 1e-300)
        return self._read(critical.point_set, len(self.sets), np.arange(len(time)), mean_load, time)

    def _read(self, owner: Ints, owners: int, point: Ints, load: Floats, weight: Floats) -> Values:
        """The weighted sums by owner of the tables at some loads, each at or below that of its point."""
        fall = self._load[point] - self._load[self._next[point]]
        onward = np.clip((self._load[point] - load) / np.where(fall > 0, fall, np.inf), 0, 1)

        def at(points: Ints, share: Floats) -> sparse.csr_array:
            return sparse.csr_array((weight * share, (owner, points)), shape=(owners, len(self._key)))

        between = at(point, 1 - onward) + at(self._next[point], onward)
        mixing = {
            LOSS: at(point, np.ones(len(point))),
            SHED: between,
            CROSSINGS: at(point, self._recovery_rate[self.critical.point_set[point]]),
            COST: between,
        }
        points = self._points
        system = np.array([mixing[quantity] @ points.system[quantity] for quantity in sorted(mixing)])
        return Values(system, [mixing[quantity] @ points.places[quantity] for quantity in sorted(mixing)])

    def values(self, assessed: AssessedStates) -> Values:
        states = assessed.states
        critical = self.critical
        state, own = self.sets.within(states)
        place = critical.orders.place[critical.mix[own], states.row_or_first[state]]
        point = np.searchsorted(self._key, own * self._places + place, side="right") - 1
        load = critical.orders.load[critical.mix[own], place]
        return self._read(state, len(states), point, load, self._is_steady[own].astype(float))

    def need_of_samples(self, other_risk: Floats) -> Floats:
        """By set, adding up to 1: its share of the system's risk and of each bus's. `other_risk` is quantities by
        columns. A set that only cuts load off needs few, since its table is nearly exact."""
        risk = np.maximum(self.by_set.sums(self.sets.probability) + other_risk, 1e-300)
        of_system = sum(self.by_set.whole[quantity] / risk[quantity, SYSTEM] for quantity in (LOSS, SHED))
        by_place = self.by_set.places[SHED]
        of_places = by_place @ (1 / risk[SHED, PLACES]) / np.count_nonzero(risk[SHED] > 1e-300)
        need = self.sets.probability * (of_system + of_places) * np.where(self._only_cuts_off, _NEED_OF_EXACT, 1)
        return need / max(need.sum(), 1e-300)

    def need_under_stress(self, system: StudiedSystem, tight_rows: Ints) -> Floats:
        """The same by what each sheds beside other outages, which its table leaves out. It is all 0 where none does."""
        congesting = np.flatnonzero(~self._only_cuts_off)
        likeliest = congesting[np.argsort(-self.sets.probability[congesting], kind="stable")]
        tried = likeliest[: _MOST_STRESSED_CELLS // system.case.size]
        need = np.zeros(len(self.sets))
        if len(tried):
            need[tried] = self.sets.probability[tried] * added_under_stress_mw(
                system, self.sets.take(tried), tight_rows
            )
        return need / max(need.sum(), 1e-300)

    @property
    def _only_cuts_off(self) -> Flags:
        shed_mw = self.by_set.system[SHED]
        return shed_mw[:, NON_CONSEQUENTIAL] < 1e-6 * shed_mw[:, SYSTEM]
