"""A study's resolved options, read once into the typed objects that the engine works with."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from adequa.evaluation.remedies import EVERY_REMEDY, Remedy
from adequa.evaluation.system import NetworkModel, StudiedSystem
from adequa.model.case import Case
from adequa.model.load_models import LoadModel
from adequa.model.outcome import LOSS_MW
from adequa.network.preparation import NetworkSettings, prepare
from adequa.options.messages import is_ac, is_sequential, reduces_variance, word
from adequa.options.table import DEFAULT_LIST_LENGTH
from adequa.selection.enumeration import Depth
from adequa.selection.importance import Sampler, Tilt
from adequa.selection.methods.importance_sampling import ImportanceSampling
from adequa.selection.methods.listing import BestFirst, ContingencyList, Enumeration, ListingMethod, PopulationSearch
from adequa.selection.methods.method import Extras, Method
from adequa.selection.methods.sampling import MOST_SAMPLES, PlainSampling
from adequa.selection.methods.sequential import MOST_YEARS, Sequential
from adequa.selection.methods.wind_chime import WindChime
from adequa.selection.ranking import Linearisation
from adequa.v1 import options_pb2 as pb
from adequa.v1.options_pb2 import StudyOptions


def _given(options: StudyOptions, name: str) -> Any:
    return getattr(options, name) if options.HasField(name) else None


def network_settings(options: StudyOptions) -> NetworkSettings:
    return NetworkSettings(
        in_ac=is_ac(options),
        load_scale=options.load_scale,
        rating_scale=options.rating_scale,
        rating=word(options, "rating"),
        vmin=_given(options, "vmin"),
        vmax=_given(options, "vmax"),
        switch_shunts=options.switch_shunts,
        common_mode=pb.OUTAGE_CAUSE_COMMON_MODE not in options.ignore,
        hidden_failures=pb.OUTAGE_CAUSE_HIDDEN_FAILURE not in options.ignore,
        hours_since_test=_given(options, "hours_since_test"),
        zonal=options.model == pb.MODEL_ZONAL,
        monitored=options.monitored,
    )


def as_studied(given: Case, options: StudyOptions) -> Case:
    """The case that the numerical modules see."""
    return prepare(given, network_settings(options)).case


def warnings_for(given: Case, options: StudyOptions) -> list[str]:
    return list(prepare(given, network_settings(options)).warnings)


def system_for(studied: Case, options: StudyOptions, riskiest_hours: bytes = b"") -> StudiedSystem:
    load = LoadModel(
        name=word(options, "load"),
        uncertainty=options.load_uncertainty if options.HasField("load_uncertainty") else None,
        added_mw=options.load_add_mw,
        base_load=options.base_load,
        load_factor=options.load_factor,
        dispatches_stores=is_sequential(options),
        area=options.load_add_area,
        area_added_mw=options.area_load_add_mw,
        riskiest_hours=riskiest_hours,
    )
    return StudiedSystem(
        case=studied,
        load=load,
        model=NetworkModel(word(options, "model")),
        by_priority=options.shedding == pb.SHEDDING_PRIORITY,
        remedies=EVERY_REMEDY - {Remedy(number) for number in options.without},
        single_linearisation=options.single_linearisation,
        by_market=options.shedding == pb.SHEDDING_MARKET,
        minimum_outputs=not options.ignore_minimum_outputs,
        own_first=options.sharing == pb.SHARING_OWN_FIRST,
        event_threshold_mw=options.event_threshold_mw if options.HasField("event_threshold_mw") else LOSS_MW,
    )


def method_for(studied: Case, options: StudyOptions, riskiest_hours: bytes = b"") -> Method:
    extras = Extras(options.curves, options.batches, options.market, word(options, "credits_by"))
    return _METHODS[options.method](system_for(studied, options, riskiest_hours), extras, options)


def sampler_from_message(message: pb.Sampler) -> Sampler:
    tilts = [
        Tilt(
            one.eighths,
            one.per_mw,
            one.network_factor or 1,
            dict(one.factors),
            one.per_load_mw,
            dict(one.forced),
            one.rank_power,
        )
        for one in message.tilts
    ]
    return Sampler(tilts, tuple(message.net_of), message.sums_critical_outages, tuple(message.harsh_rows))


def sampler_to_message(sampler: Sampler) -> pb.Sampler:
    fields = asdict(sampler)
    # The field was released under this name.
    fields["harsh_rows"] = fields.pop("tight_rows")
    return pb.Sampler(**fields)


def _sampling(system: StudiedSystem, extras: Extras, options: StudyOptions) -> Method:
    plain = (
        system,
        extras,
        options.seed,
        options.samples or MOST_SAMPLES,
        _given(options, "cov"),
        options.market_samples,
    )
    if not reduces_variance(options):
        return PlainSampling(*plain)
    sampler = sampler_from_message(options.sampler) if options.HasField("sampler") else None
    return ImportanceSampling(*plain, sampler)


def _sequential(system: StudiedSystem, extras: Extras, options: StudyOptions) -> Method:
    most = options.years or MOST_YEARS
    return Sequential(
        system, extras, options.seed, most, _given(options, "cov"), options.standard_days, options.most_events
    )


def _depth(options: StudyOptions) -> Depth:
    return Depth(**{name: getattr(options, name) for name in vars(Depth()) if options.HasField(name)})


def enumeration_for(system: StudiedSystem, extras: Extras, options: StudyOptions) -> ListingMethod:
    if options.HasField("coverage"):
        return BestFirst(system, extras, options.coverage)
    return Enumeration(system, extras, _depth(options), options.min_probability)


def _wind_chime(system: StudiedSystem, extras: Extras, options: StudyOptions) -> Method:
    # The options of a study that an earlier release stored have no length.
    list_length = options.list_length or DEFAULT_LIST_LENGTH
    linearisation = Linearisation.UNCOMPENSATED if options.uncompensated else Linearisation.STATE_LINEARISATION
    return WindChime(
        system, extras, _depth(options), options.min_probability, options.harmless_run, list_length, linearisation
    )


def _search(system: StudiedSystem, extras: Extras, options: StudyOptions) -> Method:
    return PopulationSearch(
        system, extras, options.seed, options.generations, options.population, options.min_probability
    )


_METHODS: dict[int, Callable[[StudiedSystem, Extras, StudyOptions], Method]] = {
    pb.METHOD_SAMPLE: _sampling,
    pb.METHOD_SEQUENTIAL: _sequential,
    pb.METHOD_ENUMERATE: enumeration_for,
    pb.METHOD_WIND_CHIME: _wind_chime,
    pb.METHOD_SEARCH: _search,
    pb.METHOD_LIST: lambda system, extras, _: ContingencyList(system, extras),
}
