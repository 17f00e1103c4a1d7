"""Where a batch's runs take place: on this machine, or on a Dask cluster."""

import logging
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from clutopss.bench.records import Record
from clutopss.bench.running.jobs import Job, perform
from clutopss.bench.running.processes import Process
from clutopss.model.errors import InputError

Finished = Generator[tuple[Job, Record, bytes], None, None]
CONNECT_SECONDS, JOBS_IN_FLIGHT = 10, 2000


class ClusterError(Exception):
    """The cluster has lost some runs. That is no solver's fault, so they have no record."""


def run_locally(jobs: Iterable[Job], at_once: int) -> Finished:
    """Yield the runs as they finish on this machine.

    Jobs are drawn as they are needed, since each holds its instance.
    """
    waiting = iter(jobs)
    pool = ThreadPoolExecutor(at_once)
    try:
        active = {pool.submit(perform, job): job for job in islice(waiting, at_once)}
        while active:
            for future in wait(active, return_when=FIRST_COMPLETED).done:
                active.update({pool.submit(perform, job): job for job in islice(waiting, 1)})
                yield active.pop(future), *future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        Process.kill_all()


def run_on_cluster(jobs: Iterable[Job], address: str, notify: Callable[[str], None]) -> Finished:
    """Yield the runs as they finish on a Dask cluster. A lost worker's runs go to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'clutopss[cluster]'") from None
    # It logs tracebacks when it loses the scheduler, which the error below tells in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    waiting, active, lost = iter(jobs), dict[Any, Job](), list[Exception]()
    with client:
        if not client.nthreads():
            notify("the scheduler has no workers yet; waiting for some")
        done = as_completed()

        def submit(count: int) -> None:
            for job in islice(waiting, count if client.status == "running" else 0):
                future = client.submit(perform, job, pure=False)
                active[future] = job
                done.add(future)

        submit(JOBS_IN_FLIGHT)
        for future in done:
            job = active.pop(future)
            try:
                record, solution = future.result()
            except Exception as error:
                lost.append(error)
            else:
                yield job, record, solution
            submit(1)
    if lost or next(waiting, None) is not None:
        cause = f"{type(lost[0]).__name__}: {lost[0]}" if lost else "the scheduler is gone"
        raise ClusterError(f"the cluster has lost runs ({' '.join(cause.split())[:200]})")
