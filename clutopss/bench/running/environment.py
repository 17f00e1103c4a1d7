"""The variables of a run's environment, which are the same on a cluster as at home."""

import os

from clutopss.bench.running.programs import Program

THREAD_COUNTS = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")
SET_BY_DASK = (*THREAD_COUNTS, "MALLOC_TRIM_THRESHOLD_", "PYTHONHASHSEED")
Variables = dict[str, str | None]
"""Values by name. None means that the variable is not set."""


def home_variables(program: Program | None, threads: int) -> Variables:
    """Return what Dask's workers would change, as it is where the batch was started.

    A program's numerical libraries are told its threads. No other variable travels, since the
    environment may hold secrets.
    """
    variables: Variables = {name: os.environ.get(name) for name in SET_BY_DASK}
    return variables | dict.fromkeys(THREAD_COUNTS if program else (), str(threads))


def local_variables(program: Program | None) -> Variables:
    """Return this machine's search paths made absolute, and take Dask's own variables away."""
    variables: Variables = {name: None for name in os.environ if name.startswith("DASK_")}
    if licence := os.environ.get("GRB_LICENSE_FILE"):
        variables["GRB_LICENSE_FILE"] = os.path.abspath(licence)
    paths = [program and program.module_folder, *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    if any(paths):
        variables["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in paths if path)
    return variables
