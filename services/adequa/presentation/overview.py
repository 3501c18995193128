"""The system that a report is about: its load, its capacity and its margin, as a whole and by area."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from adequa.model.arrays import selector
from adequa.model.case import Case
from adequa.model.load_models import period_for
from adequa.network.edits import scaled
from adequa.presentation import tables
from adequa.presentation.blocks import Table
from adequa.presentation.figures import UNSET
from adequa.presentation.verdict import KeyFigure
from adequa.v1.result_pb2 import Result
from adequa.wire.settings import system_for


@dataclass(frozen=True)
class Balance:
    peak_mw: float  # Of the forecast, with the study's scaling and addition.
    capacity_mw: float  # Nameplate.

    @property
    def margin(self) -> str:
        return f"{100 * (self.capacity_mw / self.peak_mw - 1):,.1f}" if self.peak_mw > 0 else UNSET

    @property
    def cells(self) -> tuple[str, str, str]:
        return f"{self.peak_mw:,.0f}", f"{self.capacity_mw:,.0f}", self.margin


@dataclass(frozen=True)
class Overview:
    case: Case
    whole: Balance
    areas: dict[str, Balance]  # Each at its own peak.

    @classmethod
    def of(cls, result: Result, live: Case) -> Self:
        case = scaled(live, result.options.load_scale, 1)
        period = period_for(case, system_for(case, result.options).load.hour_by_hour())
        ids, area_of_bus = np.unique(case.buses.area, return_inverse=True)
        factor = period.factor[period.forecast_rows or slice(None)]
        load_mw = factor @ (period.basis @ selector(area_of_bus[case.load_bus], len(ids))).toarray()
        capacity_mw = np.bincount(area_of_bus[case.generator_bus], case.generators.pmax_mw, len(ids))
        areas = dict(zip(ids, map(Balance, load_mw.max(axis=0), capacity_mw), strict=True))
        return cls(case, Balance(load_mw.sum(axis=1).max(), capacity_mw.sum()), areas)

    def key_figures(self) -> list[KeyFigure]:
        units = self.case.generators
        limited_mw = units.pmax_mw[(units.series != "") | (units.wind != "") | units.stores].sum()
        peak, capacity, margin = self.whole.cells
        held = f"{limited_mw:,.0f} MW of it is variable or limited in energy" if limited_mw else "at nameplate"
        return [
            KeyFigure("Peak load", peak, "MW", f"{len(self.case.buses):,} buses in {_areas(len(self.areas))}"),
            KeyFigure("Capacity", capacity, "MW", held),
            KeyFigure("Reserve margin", margin, "%", "nameplate capacity over peak load"),
        ]

    def area_table(self, result: Result) -> Table:
        """With the areas' indices, where the result has them."""
        headings = ("Area", "Peak MW", "Capacity MW", "Margin %")
        if len(self.areas) < 2:
            return Table(headings, ())
        found = tables.areas(result)
        if not found:
            return Table(headings, [(area, *balance.cells) for area, balance in self.areas.items()])
        # An equivalent may have an area that the case does not.
        rows = [
            (area, *(self.areas[area].cells if area in self.areas else (UNSET,) * 3), *figures)
            for area, *figures in found.rows
        ]
        return replace(found, headings=(*headings, *found.headings[1:]), rows=rows)


def _areas(count: int) -> str:
    return "one area" if count == 1 else f"{count:,} areas"
