"""Exported studies of each method, finished and not. `python -m tests.compatibility.archives` writes those of the
current format. Once a format is released they are never written again."""

import lzma
from dataclasses import replace

import numpy as np

import adequa
from adequa.execution.pipeline import admit, run_study
from adequa.execution.pool import LocalExecutor
from adequa.options.messages import options_from_keywords
from adequa.v1 import study_service_pb2 as pb
from adequa.wire.cases import case_to_message
from adequa.wire.formats import FORMAT_VERSION
from tests.support.networks import extended, unit
from tests.support.stored import DATA

# By name: the bundled case, and the options.
STUDIES = {
    "sample": ("rts79", {"cov": 0.004, "seed": 1, "batches": True, "curves": True}),
    "sample-plain": ("rbts", {"cov": 0.02, "variance_reduction": "none", "market": True, "market_samples": 50}),
    "sample-ac": ("rbts", {"cov": 0.04, "model": "linear-ac"}),
    "enumerate": ("rts79", {"method": "enumerate", "order": 3, "min_probability": 1e-6}),
    "wind-chime": ("rts79", {"method": "wind-chime", "order": 2}),
    "search": ("rts79", {"method": "search", "generations": 400}),
    "list": ("rbts", {"method": "list"}),
    "sequential": ("rbts", {"method": "sequential", "cov": 0.1}),
    "sequential-storage": ("rbts", {"method": "sequential", "cov": 0.1}),
}


def case_of(name):
    """With a day for its profile, which keeps the files small."""
    case = replace(adequa.load_case(STUDIES[name][0]), profile=np.linspace(0.77, 1, 24))
    more = {
        "list": {"contingencies": [{"id": "both", "members": "L1;L6"}, {"id": "spur", "members": "L9"}]},
        "sequential-storage": {"generators": [unit("battery", 6, 10, energy_mwh=20, charge_mw=10)]},
    }
    return extended(case, **more.get(name, {}))


def read(version, name, stage):
    return lzma.decompress((DATA / f"stored-v{version}" / f"{name}-{stage}.binpb.xz").read_bytes())


def archive(case, options, step, state):
    study = pb.Study(state=state, case_title=case.title, options=options, priority=pb.PRIORITY_NORMAL)
    if step:
        study.result.CopyFrom(step.result())
    checkpoint = step.checkpoint.SerializeToString() if step else b""
    return pb.StudyArchive(
        format_version=FORMAT_VERSION, study=study, case=case_to_message(case), checkpoint=checkpoint
    )


def write(folder):
    for name, (_, keywords) in STUDIES.items():
        case = case_of(name)
        options = admit(case, options_from_keywords(**keywords))
        with LocalExecutor(1) as executor:
            *earlier, last = run_study(case, options, executor)
        midway = earlier[len(earlier) // 2] if earlier else None
        stages = {"finished": (last, pb.STUDY_STATE_SUCCEEDED), "unfinished": (midway, pb.STUDY_STATE_CANCELLED)}
        for stage, (step, state) in stages.items():
            content = archive(case, options, step, state).SerializeToString()
            (folder / f"{name}-{stage}.binpb.xz").write_bytes(lzma.compress(content))


if __name__ == "__main__":
    write(DATA / f"stored-v{FORMAT_VERSION}")
