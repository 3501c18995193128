"""What a study's indices are summed over: rows, such as hours or load levels, each with its share of the
time, its loads and what is available before anything fails."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy
from scipy import sparse

from adequa.model.arrays import Flags, Floats, Ints, Texts, cells_of, distinct_rows
from adequa.model.calendar import Calendar, weather_years
from adequa.model.case import Case
from adequa.model.clusters import representatives
from adequa.model.columns import HOURS_PER_YEAR
from adequa.model.errors import some
from adequa.model.forecast_error import ForecastError
from adequa.model.outage_states import OutageStates
from adequa.model.planned_outages import PlannedOutages
from adequa.model.spans import Levels
from adequa.model.states import StateBatch
from adequa.model.tables import Generators

_CURVE_LEVELS = 1000


def held_at_peak(units: Generators) -> Iterator[str]:
    """The warning for figures that come from `Period.at_peak`."""
    if (varies := (units.series != "") | units.stores).any():
        yield f"These give their output, or their inflow, in the hour of the highest load: {some(units.id[varies])}."


def series_table(case: Case, names: Texts, otherwise: Floats) -> tuple[Floats, Ints]:
    """Hours by the distinct series among `names`, and each name's column. The first is for those with none."""
    distinct, column = np.unique(np.append("", names), return_inverse=True)
    return np.column_stack([otherwise, *(case.series[name] for name in distinct[1:])]), column[1:]


def _load_series(case: Case) -> tuple[Floats, Ints]:
    """A load follows its own series, or else its area's, or else the profile. A flat load follows none."""
    of_area = dict(zip(case.areas.id, case.areas.series, strict=True))
    areas = np.array([of_area.get(area, "") for area in case.buses.area[case.load_bus]], dtype=object)
    profile = case.profile if len(case.profile) else np.ones(case.hours or HOURS_PER_YEAR)
    table, column = series_table(case, np.where(case.loads.series != "", case.loads.series, areas), profile)
    if case.loads.flat.any():
        column = np.where(case.loads.flat, table.shape[1], column)
        table = np.column_stack([table, np.ones(len(table))])
    used, column = np.unique(column, return_inverse=True)
    return table[:, used if len(used) else [0]], column


@dataclass(frozen=True, eq=False)
class Period:
    """A row's loads are factor[row] @ basis."""

    case: Case
    hours: float
    share: Floats
    factor: Floats
    basis: sparse.csr_array
    hour: Ints  # By row: the hour of the series that sets what is available.
    slot: Ints | None = None  # By row, in a period of hours: its place in the `Calendar`.
    uses_inflow: bool = True  # A unit that is limited in energy gives its inflow; otherwise nothing.
    mvar_basis: sparse.csr_array | None = None  # Like `basis`, for loads with no MW. Needed with several factors.
    forecast_rows: slice | None = None  # Those with no error of the forecast, where there are others.
    forecast_chances: Floats | None = None  # By step of that error.
    # Rows by the scopes and then the areas: whether a loss in that row counts there. It is None where all rows count
    # everywhere, as they do in any period but one of daily peaks.
    counted: Flags | None = None

    @classmethod
    def of_levels(cls, case: Case, scale: Floats, share: Floats) -> Self:
        """A year in which series stay as they are in the hour of the highest load."""
        table, column = _load_series(case)
        peak = (table @ np.bincount(column, case.loads.pd_mw, table.shape[1])).argmax()
        basis = sparse.csr_array(case.loads.pd_mw[None])
        period = cls(case, HOURS_PER_YEAR, share / share.sum(), scale[:, None], basis, np.full(len(scale), peak))
        if not case.loads.flat.any() or (scale == 1).all():
            return period
        parts = np.array([~case.loads.flat, case.loads.flat])
        return replace(
            period,
            factor=np.column_stack([scale, np.ones(len(scale))]),
            basis=sparse.csr_array(parts * case.loads.pd_mw),
            mvar_basis=sparse.csr_array(parts * case.loads.only_mvar),
        )

    @classmethod
    def at_peak(cls, case: Case) -> Self:
        return cls.of_levels(case, np.ones(1), np.ones(1))

    @classmethod
    def of_load_levels(cls, case: Case) -> Self:
        levels = case.load_levels
        loads = case.loads
        period = cls.of_levels(case, levels.fraction_of_peak, levels.probability)
        if not (loads.v1_mw.any() or loads.v2_mw.any()):
            return period
        varying_mw = sparse.csr_array(np.array([loads.v1_mw, loads.v2_mw]))
        return replace(
            period,
            factor=np.column_stack([period.factor, levels.v1, levels.v2]),
            basis=sparse.vstack([period.basis, varying_mw], format="csr"),
            mvar_basis=sparse.vstack([period._mvar_basis, 0 * varying_mw], format="csr"),
        )

    @classmethod
    def of_curve(cls, case: Case, base: float, load_factor: float) -> Self:
        """The share of time above s of the way from base to peak is (1 − s) exp(λ s), as in equation 18 of
        Gholami, Sharifi and Radmanesh. λ is solved for, so that the curve holds the energy."""
        s = np.linspace(0, 1, _CURVE_LEVELS + 1)

        def shares(exponent: float) -> Floats:
            return -np.diff(np.minimum((1 - s) * np.exp(exponent * s), 1))

        scale = base + (1 - base) * (s[1:] + s[:-1]) / 2
        wanted = np.clip(load_factor, shares(-600) @ scale, shares(600) @ scale)
        share = shares(scipy.optimize.brentq(lambda exponent: shares(exponent) @ scale - wanted, -600, 600))
        top = case.profile.max() if len(case.profile) else 1.0
        return cls.of_levels(case, top * scale[share > 0], share[share > 0])

    @classmethod
    def of_hours(cls, case: Case) -> Self:
        """Every hour of every weather year, in order."""
        first, length, chance = weather_years(case)
        hour = np.repeat(first, length) + np.concatenate([np.arange(hours) for hours in length])
        slot = np.arange(len(hour))
        hours = float(length @ chance)
        table, column = _load_series(case)
        cells = (column, np.arange(len(column)))
        shape = (table.shape[1], len(column))
        basis, mvar = (sparse.csr_array((own, cells), shape=shape) for own in (case.loads.pd_mw, case.loads.only_mvar))
        return cls(case, hours, np.repeat(chance, length) / hours, table[hour], basis, hour, slot, mvar_basis=mvar)

    @classmethod
    def of_hour(cls, case: Case, hour: int) -> Self:
        """One hour of the series, from 0, with the maintenance of that hour of its weather year."""
        slot = Calendar.of(case).slot_of(hour)
        table, _ = _load_series(case)
        return replace(
            cls.of_hours(case),
            hours=1.0,
            share=np.ones(1),
            factor=table[[hour]],
            hour=np.array([hour]),
            slot=None if slot is None else np.array([slot]),
        )

    @property
    def _mvar_basis(self) -> sparse.csr_array:
        return sparse.csr_array(self.case.loads.only_mvar[None]) if self.mvar_basis is None else self.mvar_basis

    def with_uncertainty(self, error: ForecastError | None) -> Self:
        """Every row at each step of the forecast's error, one step after another."""
        if error is None:
            return self
        first, group = distinct_rows(error.multiplier.T)
        apart, group_of_factor = self._with_factors_apart(group)
        steps = apart.take(np.tile(np.arange(len(self)), len(error.chance)))
        multiplier = error.multiplier[:, first[group_of_factor]]
        exact = error.exact_step * len(self)
        return replace(
            steps,
            share=steps.share * np.repeat(error.chance, len(self)),
            factor=steps.factor * np.repeat(multiplier, len(self), axis=0),
            forecast_rows=slice(exact, exact + len(self)),
            forecast_chances=error.chance,
        )

    def _with_factors_apart(self, group: Ints) -> tuple[Self, Ints]:
        """Returns the same loads with no factor shared between two groups of them, and each factor's group."""
        if not group.any():
            return self, np.zeros(self.factor.shape[1], dtype=np.int64)
        masks = [sparse.diags_array((group == one).astype(float)) for one in range(group.max() + 1)]
        basis, mvar = (
            sparse.vstack([own @ mask for mask in masks], format="csr") for own in (self.basis, self._mvar_basis)
        )
        used = np.flatnonzero(abs(basis).sum(axis=1) + abs(mvar).sum(axis=1))
        group_of_factor, factor = np.divmod(used, self.factor.shape[1])
        return replace(self, factor=self.factor[:, factor], basis=basis[used], mvar_basis=mvar[used]), group_of_factor

    def with_added(self, added_mw: float) -> Self:
        """The same MW more in every row, shared among the loads by their size, and with its share of all their MVAr."""
        pd_mw = self.case.loads.pd_mw
        size_mw = np.maximum(pd_mw, 0)
        if not added_mw or not size_mw.any():
            return self
        if self.factor.shape[1] == 1 and (pd_mw >= 0).all():
            return replace(self, factor=np.maximum(self.factor + added_mw / size_mw.sum(), 0))
        factor = np.column_stack([self.factor, np.full(len(self), added_mw / size_mw.sum())])
        mvar = sparse.csr_array(self.case.loads.only_mvar[None])
        return replace(
            self,
            factor=factor,
            basis=sparse.vstack([self.basis, sparse.csr_array(size_mw[None])], format="csr"),
            mvar_basis=sparse.vstack([self._mvar_basis, mvar], format="csr"),
        )

    def with_added_in(self, area: str, added_mw: float) -> Self:
        """Like `with_added`, for the loads of one area."""
        case = self.case
        size_mw = np.maximum(case.loads.pd_mw, 0) * (case.buses.area[case.load_bus] == area)
        if not added_mw or not size_mw.any():
            return self
        return replace(
            self,
            factor=np.column_stack([self.factor, np.full(len(self), added_mw / size_mw.sum())]),
            basis=sparse.vstack([self.basis, sparse.csr_array(size_mw[None])], format="csr"),
            mvar_basis=sparse.vstack([self._mvar_basis, sparse.csr_array((1, len(size_mw)))], format="csr"),
        )

    def take(self, rows: Ints) -> Self:
        """Keeps some rows, with the shares that they had."""
        slot = None if self.slot is None else self.slot[rows]
        return replace(self, share=self.share[rows], factor=self.factor[rows], hour=self.hour[rows], slot=slot)

    def __len__(self) -> int:
        return len(self.share)

    @cached_property
    def total_mw(self) -> Floats:
        return self.factor @ self.basis.sum(axis=1)

    @cached_property
    def peak_mw(self) -> float:
        """Of the loads that can be shed."""
        return float(self._sheddable_mw.max())

    @cached_property
    def forecast_peak_mw(self) -> float:
        return float(self._sheddable_mw[self.forecast_rows or slice(None)].max())

    @cached_property
    def _sheddable_mw(self) -> Floats:
        return self.factor @ (self.basis @ (self.case.loads.pd_mw >= 0))

    def most_load_mw(self, *, mean: bool) -> Floats:
        """By load: a bound on its mean, or on its highest."""
        size = np.abs(self.factor)
        bound_mw = (self.share @ size if mean else size.max(axis=0)) @ abs(self.basis)
        return bound_mw * ((self.case.loads.pd_mw > 0) | (self.factor.shape[1] > 1) | (self.factor.min() < 0))

    @cached_property
    def hourly_availability(self) -> tuple[Ints, Floats]:
        """The units that have a series or an inflow, and by hours what is available of each."""
        case = self.case
        units = case.generators
        varying = np.flatnonzero((units.series != "") | units.stores)
        own = units.take(varying)
        every_hour = np.ones(case.hours or HOURS_PER_YEAR)
        table, column = series_table(case, own.series, every_hour)
        available = np.minimum(table, 1).take(column, axis=1)
        stores = own.take(own.stores)
        table, column = series_table(case, stores.inflow_series, every_hour)
        inflow = table[:, column] * stores.inflow_mw / np.maximum(stores.pmax_mw, 1e-9)
        available[:, own.stores] *= np.minimum(inflow, 1) * self.uses_inflow
        return varying, available

    def available(self, rows: Ints) -> Floats:
        """Rows by generators, before maintenance."""
        units, table = self.hourly_availability
        available = np.ones((len(rows), len(self.case.generators)))
        available[:, units] = table[self.hour[rows]]
        return available

    @cached_property
    def _transfer_shares(self) -> Floats:
        """Rows by transfer limits."""
        case = self.case
        table, column = series_table(case, case.transfer_limits.series, np.ones(case.hours or HOURS_PER_YEAR))
        return np.minimum(table, 1)[:, column][self.hour]

    def _with_transfer_limits(self, states: StateBatch, rows: Ints) -> StateBatch:
        return replace(states, transfer_share=self._transfer_shares[rows]) if len(self.case.transfer_limits) else states

    @cached_property
    def units_with_series(self) -> tuple[str, ...]:
        return tuple(self.case.generators.id[self.case.generators.series != ""])

    def net_load_mw(self, net_of: tuple[str, ...]) -> Floats:
        """By row: the load less some generators' series, measured from its highest."""
        generators = self.case.generators
        units, table = self.hourly_availability
        size_mw = generators.pmax_mw[units] * np.isin(generators.id[units], net_of) if net_of else np.zeros(len(units))
        net_mw = self.total_mw - (table @ size_mw)[self.hour]
        return net_mw - net_mw.max()

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.case) if self.slot is not None else Calendar.without_dates(self.case)

    @cached_property
    def _planned_components(self) -> Ints:
        """Those that have maintenance, which counts only in a period of hours."""
        has_any = self.slot is not None and len(self.case.maintenance)
        return PlannedOutages.of(self.case).components if has_any else np.zeros(0, dtype=np.int64)

    def _planned_out(self, rows: Ints | slice, columns: Ints | slice = slice(None)) -> Flags:
        """Rows by those components, or else one entry for each pair of a row and a column."""
        assert self.slot is not None
        planned = PlannedOutages.of(self.case)
        return planned.out[planned.hour_of_slot[self.slot[rows]], columns]

    def in_working_order(self, rows: Ints, units: Ints) -> Floats:
        """Rows by some units: what their own series and maintenance, their leaders' too, leave of them."""
        left = np.ones((len(rows), len(units)))
        components = self._planned_components
        follower, leader = self.case.followers
        for place, unit in enumerate(units):
            if name := self.case.generators.series[unit]:
                left[:, place] = np.minimum(self.case.series[name][self.hour[rows]], 1)
            if len(components):
                own = np.flatnonzero(np.isin(components, [unit, *leader[follower == unit]]))
                left[:, place] *= ~self._planned_out(rows[:, None], own).any(axis=1)
        return left

    @cached_property
    def is_uniform(self) -> bool:
        """Rows differ only by one factor on all the loads."""
        _, table = self.hourly_availability
        steady = bool((table[self.hour] == table[self.hour[0]]).all())
        steady &= bool((self._transfer_shares == self._transfer_shares[0]).all()) and self.counted is None
        return self.factor.shape[1] == 1 and self.factor.min() >= 0 and steady and not len(self._planned_components)

    @cached_property
    def levels(self) -> Levels:
        """The distinct levels of a uniform period, or else every row."""
        return Levels.of(self.factor[:, 0], self.share) if self.is_uniform else Levels(self.total_mw, self.share)

    def steady(self, states: StateBatch) -> StateBatch:
        """In a uniform period, the states at a level of 1."""
        states = self._with_transfer_limits(states, np.zeros(len(states), np.int64))
        return (
            replace(states, available=states.available * self.available(np.zeros(1, np.int64)))
            if len(self.hourly_availability[0])
            else states
        )

    def at(self, states: StateBatch, rows: Ints) -> StateBatch:
        """Each state in a row of its own."""
        if self.is_uniform:
            return self.steady(states).at_scale(self.factor[rows, 0])
        states = replace(states, available=states.available * self.available(rows))
        states = self._with_transfer_limits(states, rows)
        if self.factor.shape[1] == 1:
            states = states.at_scale(self.factor[rows, 0])
        else:
            only_mvar = self.factor[rows] @ self.mvar_basis if self.case.loads.only_mvar.any() else None
            states = replace(states, load_mw=self.factor[rows] @ self.basis, only_mvar=only_mvar)
        components = self._planned_components
        if len(components):
            state, at = np.nonzero(self._planned_out(rows))
            planned = StateBatch.with_outages(self.case, len(states), state, components[at])
            link_out = states.links_out(self.case) | planned.links_out(self.case)
            available = states.available * planned.available
            branch_out = states.branch_out | planned.branch_out
            states = replace(states, available=available, branch_out=branch_out, link_out=link_out)
        return states

    def without_faults_in_maintenance(self, states: OutageStates) -> OutageStates:
        """A component that is switched out has no faults for a breaker to clear."""
        components = self._planned_components
        if not len(components) or not states.outages.models:
            return states
        faulted = states.outages.faulted[states.event]
        entry = np.flatnonzero(np.isin(faulted, components))
        rows = states.row_or_first[states.state[entry]]
        idle = entry[self._planned_out(rows, np.searchsorted(components, faulted[entry]))]
        return replace(states, state=np.delete(states.state, idle), event=np.delete(states.event, idle))

    def conditions(self, states: OutageStates) -> StateBatch:
        """Each state in its own row."""
        return self.at(self.without_faults_in_maintenance(states).batch(), states.row_or_first)

    def outage_lists(self, states: OutageStates) -> tuple[Ints, Ints, Floats]:
        """What is out in each state and its row, by force or by plan: where its part of the lists begins, and the
        elements with the fraction that is left of each. Followers are not listed."""
        outages = states.outages
        start, event = self.without_faults_in_maintenance(states).by_state
        place, effect = outages.effects_of(event)
        element = outages.effect_element[effect]
        fraction = outages.effect_fraction[effect]
        start = np.searchsorted(place, start)
        components = self._planned_components
        if not len(components):
            return start, element, fraction
        state, planned = cells_of(self._planned_out(states.row_or_first))
        with_planned = start + np.searchsorted(state, np.arange(len(start)))
        return with_planned, np.insert(element, start[state], components[planned]), np.insert(fraction, start[state], 0)

    def typical_rows(self, most: int) -> tuple[Ints, Floats]:
        """Up to `most` rows that stand for the period, with their shares. Past that many distinct ones, each is the
        nearest to the mean of a band: of about equal share in a uniform period, and otherwise of like rows."""
        marks = self.factor if self.is_uniform else self.marks_mw()
        first, repeat_of = distinct_rows(marks)
        if len(first) <= most:
            return first, np.bincount(repeat_of, self.share)
        if not self.is_uniform:
            chosen, share = representatives(marks[first], np.bincount(repeat_of, self.share), most)
            return first[chosen], share
        order = np.argsort(self.total_mw, kind="stable")
        share = self.share[order]
        load_mw = self.total_mw[order]
        band = np.unique(((np.cumsum(share) - share) * most).astype(np.int64), return_inverse=True)[1]
        mean_mw = np.bincount(band, share * load_mw) / np.maximum(np.bincount(band, share), 1e-300)
        return order[np.minimum(np.searchsorted(load_mw, mean_mw), len(order) - 1)], np.bincount(band, share)

    def marks_mw(self) -> Floats:
        """Rows by all that tells them apart: the load net of what varies, its parts, and each planned outage."""
        pmax_mw = self.case.generators.pmax_mw
        components = self._planned_components
        units, table = self.hourly_availability
        lacking_mw = (1 - table[self.hour]) * pmax_mw[units]
        planned_mw = np.zeros((len(self), 0))
        if len(components):
            # A branch or a link counts as a tenth of the load.
            size_mw = np.append(pmax_mw, self.peak_mw / 10)[np.minimum(components, len(pmax_mw))]
            planned_mw = self._planned_out(slice(None)) * size_mw
        withheld_mw = (1 - self._transfer_shares) * self.case.transfer_limits.max_mw
        parts_mw = np.hstack([self.factor * abs(self.basis).sum(axis=1), lacking_mw, planned_mw, withheld_mw])
        return np.column_stack([parts_mw.sum(axis=1), parts_mw])
