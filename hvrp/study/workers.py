"""Executing runs on local cores or on a Dask cluster."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Any, cast

import loky

from hvrp.errors import InputError
from hvrp.study.fingerprint import digest
from hvrp.study.runs import Record, Run, execute

ATTEMPTS = 3  # that a run gets when the worker under it dies
LOOK_SECONDS = 0.05

Finished = Generator[tuple[Run, Record], None, None]

_QUIET = {"HVRP_PROGRESS": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def _leave_with(parent: int) -> None:
    """A worker whose notebook was killed has nobody to report to."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def run_locally(runs: list[Run], workers: int | None, wanted: Callable[[Run], bool]) -> Finished:
    """Each record as its run ends. `wanted` is asked last thing before a run starts."""
    workers = workers or loky.cpu_count()
    queue, deaths = deque(runs), Counter[int]()
    running: dict[Future[Record], Run] = {}
    failure: BaseException | None = None
    pool = None
    # Other settings get new workers: old ones would still hold a module as it was before an edit.
    edition = digest(sorted({str(run.solver.code) for run in runs if run.solver.is_users}))
    try:
        while running or (queue and failure is None):
            # A run that has seen a death goes alone, so that a second death is known to be its own.
            while queue and failure is None and len(running) < workers:
                if running and any(deaths[id(run)] for run in (queue[0], *running.values())):
                    break
                if wanted(run := queue.popleft()):
                    pool = loky.get_reusable_executor(
                        workers,
                        timeout=60,
                        initializer=_leave_with,
                        initargs=(os.getpid(),),
                        env=_QUIET | {"HVRP_USER_CODE": edition},
                    )
                    try:
                        running[pool.submit(execute, run)] = run
                    except loky.BrokenProcessPool:
                        queue.appendleft(run)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                run, error = running.pop(future), future.exception()
                if error is None:
                    yield run, future.result()
                elif not isinstance(error, loky.BrokenProcessPool):
                    failure = error
                elif deaths[id(run)] + 1 < ATTEMPTS:
                    deaths[id(run)] += 1
                    queue.appendleft(run)
                else:
                    failure = InputError(
                        f"{run} killed its worker {ATTEMPTS} times; the finished runs are stored"
                    )
    finally:
        if running and pool is not None:
            pool.shutdown(wait=True, kill_workers=True)
    if failure is not None:
        raise failure


class _InSolver(Exception):
    """Its cause was raised by a run, and says nothing about the cluster."""


def run_on_cluster(runs: list[Run], address: str) -> Finished:
    """Instances travel with their runs and records come back, so no disk is shared."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: in the project's folder, run pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"{address}: no Dask scheduler answers there") from None
    lost = InputError(f"{address}: the Dask scheduler was lost; the finished runs are stored")
    queue, running = deque(runs), dict[Any, Run]()
    try:
        while queue or running:
            while queue and len(running) < 2 * max(sum(client.nthreads().values()), 1):
                running[client.submit(execute, queue[0], pure=False)] = queue[0]
                queue.popleft()
            while not (finished := [future for future in running if future.done()]):
                if client.status != "running":
                    raise lost
                time.sleep(LOOK_SECONDS)
            for future in finished:
                run = running.pop(future)
                if future.status != "error":
                    yield run, future.result()
                elif isinstance(error := future.exception(), distributed.KilledWorker):
                    raise InputError(f"{run} killed several workers; the finished runs are stored")
                else:
                    raise _InSolver from error
    except _InSolver as failure:
        raise cast(BaseException, failure.__cause__) from None
    except Exception as error:  # Dask has many ways to say that nobody answers
        if isinstance(error, InputError):
            raise
        if client.status == "running" and not isinstance(error, OSError | CancelledError):
            raise
        raise lost from None
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=2)
