from adequa.network.failures import outages_of
from adequa.selection.sampling import sample


def sampled_states(case, seed, start, stop):
    return sample(outages_of(case), seed, start, stop).states()
