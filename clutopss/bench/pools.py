"""Where a batch's runs take place: on this machine, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import islice
from typing import Any

from clutopss.bench import runs
from clutopss.bench.records import Record
from clutopss.bench.runs import Task
from clutopss.model.errors import InputError

Finished = Generator[tuple[Task, Record, bytes], None, None]
CONNECT_SECONDS, TASKS_IN_FLIGHT = 10, 2000


def run_locally(tasks: Iterable[Task], jobs: int) -> Finished:
    """Tasks are drawn as they are needed, since each holds its instance."""
    waiting = iter(tasks)
    pool = ThreadPoolExecutor(jobs)
    try:
        active = {pool.submit(runs.perform, task): task for task in islice(waiting, jobs)}
        while active:
            for future in wait(active, return_when=FIRST_COMPLETED).done:
                active.update(
                    {pool.submit(runs.perform, task): task for task in islice(waiting, 1)}
                )
                yield active.pop(future), *future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in list(runs.running):
            process.kill()


def run_on_cluster(tasks: Iterable[Task], address: str, notify: Callable[[str], None]) -> Finished:
    """The scheduler gives the runs of a lost worker to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'clutopss[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    waiting, active = iter(tasks), dict[Any, Task]()
    with client:
        if not client.nthreads():
            notify("the scheduler has no workers yet; waiting for some")
        done = as_completed()

        def submit(count: int) -> None:
            for task in islice(waiting, count):
                future = client.submit(runs.perform, task, pure=False)
                active[future] = task
                done.add(future)

        submit(TASKS_IN_FLIGHT)
        for future in done:
            task = active.pop(future)
            try:
                record, solution = future.result()
            except Exception as error:
                record, solution = replace(task.blank, message=f"on the cluster: {error!r}"), b""
            yield task, record, solution
            submit(1)
