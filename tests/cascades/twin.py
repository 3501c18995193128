"""A plain cascade, from docs/cascades.md: it finds the islands and solves the flows afresh at every step."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from adequa.evaluation.dc.plain import PlainDc
from adequa.evaluation.shedding import Rule
from adequa.model.states import StateBatch

TINY = 1e-6


def filled(values, default):
    return np.where(np.isnan(values), default, values)


def fresh_flows(case, live, injection):
    ends = np.eye(len(case.buses))[case.from_bus] - np.eye(len(case.buses))[case.to_bus]
    b = live / (case.branches.x_pu * case.branches.ratio)
    forced = b * np.radians(case.branches.shift_deg) * case.base_mva
    angle = np.linalg.pinv(ends.T @ (b[:, None] * ends), 1e-11) @ (injection + ends.T @ forced)
    return b * (ends @ angle) - forced


class Twin:
    """From a dispatch, with the elements named in `out` lost. It leaves `trips`, by branch its time, and `shed_mw`."""

    def __init__(self, case, demand, output, served, sent, out, defective, delay, available=1.0):
        self.case, self.defective, self.time, self.trips = case, defective, 0.0, {}
        after = StateBatch.with_outages(case, 1, np.zeros(len(out), int), np.array(out, int))
        self.capacity = after.available[0] * available * case.generators.pmax_mw
        self.ceiling = np.minimum(output + filled(case.generators.primary_reserve_mw, np.inf), self.capacity)
        self.output = np.minimum(output, self.capacity)
        self.served, self.connected = served.copy(), demand.copy()
        self.armed = filled(case.loads.ufls_share, 0.3) * served.clip(0)
        self.sent = sent.reshape(2, -1) * ~after.links_out(case)
        self.link_out = after.links_out(case)[0].copy()
        self.live = np.ones(len(case.branches), bool)
        self.open(np.flatnonzero(after.branch_out[0]))
        self.run(delay)
        left = StateBatch(
            self.capacity[None] / case.generators.pmax_mw,
            ~self.live[None],
            np.ones(1),
            np.ones(1),
            self.connected[None],
            after.link_out,
        )
        by_operators = PlainDc(case, Rule.pro_rata(case)).evaluate(left).shed_mw.sum()
        self.shed_mw = demand.clip(0).sum() - self.connected.clip(0).sum() + by_operators

    def open(self, branches):
        """All at once, and then all the defective ones that they expose."""
        table = self.case.branches
        going = {*branches, *np.flatnonzero(np.isin(table.follows, table.id[branches]) & self.live)}
        self.live[list(going)] = False
        buses = {end[one] for one in going for end in (table.from_bus, table.to_bus)}
        suspects = np.flatnonzero(self.live & self.defective)
        if exposed := [one for one in suspects if {table.from_bus[one], table.to_bus[one]} & buses]:
            self.trips |= dict.fromkeys(table.id[exposed], self.time)
            self.open(exposed)

    def from_links(self):
        net = np.zeros(len(self.case.buses))
        for link, (start, end) in enumerate(self.case.link_ends.T):
            kept = 1 - self.case.links.loss_share[link]
            net[start] += kept * self.sent[1, link] - self.sent[0, link]
            net[end] += kept * self.sent[0, link] - self.sent[1, link]
        return net

    def injection(self):
        return self.output @ self.case.generator_shares - self.served @ self.case.load_shares + self.from_links()

    def islands(self):
        joined = np.zeros((len(self.case.buses),) * 2)
        joined[self.case.from_bus[self.live], self.case.to_bus[self.live]] = 1
        count, label = connected_components(joined, directed=False)
        for number in range(count):
            buses = label == number
            yield buses, buses[self.case.generator_bus], buses[self.case.load_bus]

    def supply(self, units, loads):
        return self.output[units].sum() - self.served[loads].clip(None, 0).sum()

    def follow_with_feeders(self):
        """The networks here have one link at most, so no feeder hangs on another."""
        links = self.case.links
        limits = np.array([links.max_mw, filled(links.reverse_mw, links.max_mw)])
        islands = list(self.islands())
        for link in np.flatnonzero(~self.link_out):
            ends = [next(one for one in islands if one[0][bus]) for bus in self.case.link_ends[:, link]]
            has_unit = [self.capacity[units].sum() > 0 for _, units, _ in ends]
            injects = [(self.connected[loads] < 0).any() for _, _, loads in ends]
            for way in (0, 1):
                can_feed = has_unit[way] or (injects[way] and not injects[1 - way])
                if can_feed and not has_unit[1 - way] and limits[way, link] > 0:
                    self.sent[:, link] = 0
                    surplus = self.injection()[ends[1 - way][0]].sum()
                    self.sent[way, link] = np.clip(-surplus / (1 - links.loss_share[link]), 0, limits[way, link])
                    self.sent[1 - way, link] = np.clip(surplus, 0, limits[1 - way, link])

    def block_links(self):
        for _ in range(len(self.case.links) + 1):
            was_sending = self.sent.sum(axis=0) > TINY
            self.follow_with_feeders()
            self.link_out |= was_sending & (self.sent.sum(axis=0) <= TINY)
            injection = self.injection()
            for buses, units, loads in self.islands():
                most = (self.ceiling - self.output)[units].sum() + self.armed[loads].sum()
                if not -most - TINY <= injection[buses].sum() <= self.supply(units, loads) + TINY:
                    blocks = buses[self.case.link_ends].any(axis=0) & self.sent.any(axis=0)
                    self.sent[:, blocks] = 0
                    self.link_out |= blocks

    def balance(self, buses, units, loads):
        short = -self.injection()[buses].sum()
        room = (self.ceiling - self.output)[units]
        if short < -TINY:
            kept = 1 + short / self.supply(units, loads)
            self.output[units] *= kept
            self.served[loads & (self.served < 0)] *= kept
        elif short > room.sum() + self.armed[loads].sum() + TINY:
            self.output[units] = self.ceiling[units] = self.capacity[units] = 0
            self.served[loads] = self.connected[loads] = self.armed[loads] = 0
        elif short > room.sum() + TINY:
            self.output[units] = self.ceiling[units]
            shed = loads * self.armed * (short - room.sum()) / self.armed[loads].sum()
            self.served, self.connected, self.armed = self.served - shed, self.connected - shed, self.armed - shed
        elif short > TINY:
            self.output[units] += room * short / room.sum()

    def run(self, delay):
        branches = self.case.branches
        pickup = filled(branches.relay_pickup, 1.25) * branches.limit_mw
        time_s = filled(branches.relay_time_s, 60)
        done = {}
        while self.time < delay:
            self.block_links()
            fed = np.zeros(len(self.case.buses), bool)
            for buses, units, loads in self.islands():
                self.balance(buses, units, loads)
                fed[buses] = self.supply(units, loads) + self.from_links()[buses].clip(0).sum() > TINY
            loading = abs(fresh_flows(self.case, self.live & fed[self.case.from_bus], self.injection())) / pickup
            whole = {one: time_s[one] / (loading[one] - 1) for one in np.flatnonzero(loading > 1 + TINY)}
            left = {one: whole[one] * (1 - done.get(one, 0)) for one in whole}
            wait = min(left.values(), default=np.inf)
            self.time += wait
            if self.time >= delay:
                return
            done = {one: done.get(one, 0) + wait / whole[one] for one in whole}
            first = [one for one in left if left[one] <= wait * (1 + 1e-7)]
            self.trips |= dict.fromkeys(branches.id[first], self.time)
            self.open(first)
