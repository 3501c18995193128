"""Importing this module refuses a release of Numba that the rest of the package does not fit."""

import numba

from adequa.model.errors import StudyError

# This package relies on private parts of Numba, which may change with any release but a patch.
NUMBA_SERIES = "0.68"

if not numba.__version__.startswith(f"{NUMBA_SERIES}."):
    raise StudyError(
        f"Adequa's engine needs Numba {NUMBA_SERIES}, but {numba.__version__} is installed: "
        f"pip install 'numba=={NUMBA_SERIES}.*'"
    )
