"""Whether a study can build on the sums of an earlier engine.

Where a correction has changed what a state is worth, old sums and new would add up to a figure that is neither. Such a
study starts again; any other carries on.
"""

from adequa.evaluation.system import StudiedSystem

# Raise this with any correction to what a chunk records, and say below which systems it touches.
ENGINE_REVISION = 2


def sums_still_hold(revision: int, system: StudiedSystem) -> bool:
    touched_by = {1: _touched_by_revision_1(system), 2: system.single_linearisation}
    return not any(touched for later, touched in touched_by.items() if later > revision)


def _touched_by_revision_1(system: StudiedSystem) -> bool:
    case = system.case
    outages = system.outages
    has_dependent_outages = outages.cause.any() or any(model.faulted >= 0 for model in outages.models.values())
    dispatches_stores = system.load.dispatches_stores and case.generators.stores.any()
    controls = system.controls
    has_controls = controls.restricts_dc or len(controls.shifts) or len(controls.reactances) or len(controls.transfers)
    has_links_or_controls = system.sees_branches and (len(case.links) or has_controls)
    return bool(has_dependent_outages or dispatches_stores or has_links_or_controls)
