"""The distribution of blackout size, as a message, from the replies of a cascade's jobs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict

import numpy as np

from adequa.model.errors import StudyError
from adequa.model.outcome import LOSS_MW, NOISE_MW
from adequa.security.cascades.distribution import QUANTILES, Interval, mean, proportion, quantile, thresholds_mw
from adequa.v1 import cascade_service_pb2 as pb
from adequa.v1.result_pb2 import Estimate

_WORST_LISTED = 20
_FEW_BLACKOUTS = 30
# A mean is said to rest on one sample that gives more than this share of it.
_DOMINANT_SHARE = 0.2


def add_distribution(cascade: pb.Cascade, total: int, replies: Sequence[pb.CascadeJobReply]) -> None:
    eventful = [sample for reply in replies for sample in reply.samples]
    unsolved = sum(reply.unsolved for reply in replies)
    solved = total - unsolved
    if not solved:
        raise StudyError("no solver could settle any sample")
    shed_mw = np.zeros(solved)
    shed_mw[: len(eventful)] = [sample.shed_mw for sample in eventful]
    blackouts = sorted((sample for sample in eventful if sample.shed_mw), key=lambda sample: -sample.shed_mw)
    rate = replies[0].events_per_yr if replies[0].HasField("events_per_yr") else None
    found = pb.BlackoutDistribution(
        samples=total,
        unsolved=unsolved,
        events_per_yr=rate,
        mean_shed_mw=_estimate(mean(shed_mw)),
        blackout_probability=_estimate(proportion(len(blackouts), solved, unsolved)),
        spread_probability=_estimate(proportion(sum(bool(one.tripped) for one in eventful), solved, unsolved)),
        starters=_participants(eventful, solved, lambda sample: [sample.event]),
        spreaders=_participants(eventful, solved, lambda sample: sample.tripped),
        worst=blackouts[:_WORST_LISTED],
    )
    for above_mw in thresholds_mw(shed_mw.max() - NOISE_MW):
        chance = proportion(int((shed_mw > above_mw + NOISE_MW).sum()), solved, unsolved)
        per_yr = None if rate is None else _estimate(chance, rate)
        found.exceedance.add(above_mw=above_mw, probability=_estimate(chance), per_yr=per_yr)
    for probability in QUANTILES:
        if round(solved * (1 - probability), 6) >= 1:
            found.quantiles.add(probability=probability, shed_mw=_estimate(quantile(shed_mw, probability)))
    cascade.distribution.CopyFrom(found)
    if unsolved:
        cascade.warnings.append(f"No solver settled {unsolved:,} samples. They widen the probabilities' intervals.")
    if short := sum(sample.prior_shed_mw > LOSS_MW for sample in blackouts):
        cascade.warnings.append(f"In {short:,} of the blackouts, load could not be served even before the event.")
    if len(blackouts) < _FEW_BLACKOUTS or shed_mw.max() > _DOMINANT_SHARE * shed_mw.sum():
        cascade.warnings.append("The mean rests on few blackouts, so it is less sure than it seems. Take more samples.")


def _estimate(interval: Interval, factor: float = 1.0) -> Estimate:
    return Estimate(**{name: part * factor for name, part in asdict(interval).items() if part is not None})


def _participants(
    eventful: Sequence[pb.CascadeSample], solved: int, names_in: Callable[[pb.CascadeSample], Iterable[str]]
) -> list[pb.CascadeParticipant]:
    by_name: dict[str, pb.CascadeParticipant] = {}
    for sample in eventful:
        for name in names_in(sample):
            one = by_name.setdefault(name, pb.CascadeParticipant(id=name))
            one.blackouts += bool(sample.shed_mw)
            one.cascades += bool(sample.tripped)
            one.mean_shed_mw += sample.shed_mw / solved
    return sorted(by_name.values(), key=lambda one: (-one.blackouts, -one.mean_shed_mw, -one.cascades, one.id))
