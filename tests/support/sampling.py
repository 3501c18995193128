from adequa.network.failures import outages_of
from adequa.options.messages import options_from_keywords
from adequa.options.resolution import resolve
from adequa.selection.sampling import sample
from adequa.wire.settings import system_for


def sampled_states(case, seed, start, stop):
    return sample(outages_of(case), seed, start, stop).batch()


def system_of(case, **keywords):
    """The case is taken as it is, with nothing sorted or left out."""
    return system_for(case, resolve(options_from_keywords(**keywords), case))
