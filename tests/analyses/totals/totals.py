"""Add up the capacity at each bus."""

import os
import time

from adequa.analyses.declaration import Argument, rpc_of
from adequa.analyses.shapes import ItemByItem
from adequa.options.parameter import Kind
from adequa.options.resolution import resolve
from adequa.options.table import OPTIONS
from adequa.presentation.blocks import Table
from adequa.v1 import totals_service_pb2 as pb
from adequa.v1.jobs_pb2 import ItemCount


class Totals(ItemByItem):
    """The installed capacity at each bus."""

    rpc = rpc_of(pb, "TotalsService.AddUp")
    subject = "capacity by bus"
    queue = "network"
    items = "buses"
    arguments = (
        Argument("least_mw", Kind.NUMBER, "MW", "Leave out smaller units.", default=0.0),
        Argument("pause_s", Kind.NUMBER, "SECONDS", "Take this long over each bus.", default=0.0),
    )
    options = (OPTIONS["derating"],)
    main_table = "buses"

    def count(self, case, request):
        resolve(request.options, case)
        return ItemCount(items=len(case.buses), items_in_a_job=1)

    def part(self, case, request, items):
        time.sleep(request.pause_s * len(items))
        size_mw = case.generators.pmax_mw * (case.generators.pmax_mw >= request.least_mw)
        kept_mw = size_mw * (1 - resolve(request.options, case).derating)
        found = pb.Totals()
        for bus in items:
            found.buses.add(bus=case.buses.id[bus], mw=kept_mw[case.generator_bus == bus].sum(), process=os.getpid())
        return found

    def joined(self, request, parts):
        return pb.Totals(buses=[one for part in parts for one in part.buses])

    def tables(self, found):
        yield Table(("Bus", "MW"), [(one.bus, f"{one.mw:.1f}") for one in found.buses])


ANALYSIS = Totals()
