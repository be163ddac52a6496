"""Executing runs on local cores or on a Dask cluster. Either is an `Executor`."""

from __future__ import annotations

import contextlib
import os
import sys
import sysconfig
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from pathlib import Path
from typing import NamedTuple

import loky

from hvrp.errors import InputError, optional
from hvrp.study.execution import execute
from hvrp.study.fingerprint import digest
from hvrp.study.runs import Record, Run

ATTEMPTS = 3  # that a run gets when the worker under it dies
LOOK_SECONDS = 0.5
WARM_SECONDS = 900  # for which an idle worker stays

_QUIET = {"HVRP_PROGRESS": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Workers(NamedTuple):
    executor: Callable[[], Executor]  # one that works; it raises if there is none any more
    size: Callable[[], int]  # how many runs may be under way
    death: type[BaseException]  # what a run raises whose worker died
    abandon: Callable[[], None]  # the runs under way


def _leave_with(parent: int) -> None:
    """A worker whose notebook was killed has nobody to report to."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _edition() -> str:
    """Changes when a module of the user's is edited, which a warm worker would still hold."""
    installed = (*sysconfig.get_paths().values(), str(Path(__file__).parents[1]))
    loaded = (
        getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())
    )
    files = {Path(f) for f in loaded if isinstance(f, str) and not f.startswith(installed)}
    stamps = [
        (str(f), f.stat().st_mtime_ns)
        for f in sorted({*files, *Path.cwd().glob("*.py")})
        if f.is_file()
    ]
    return digest(os.getcwd(), sys.path, stamps)


@contextlib.contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    """They stay warm between calls."""
    size, environment = count or loky.cpu_count(), _QUIET | {"HVRP_USER_CODE": _edition()}

    def executor() -> loky.ProcessPoolExecutor:
        return loky.get_reusable_executor(
            size,
            timeout=WARM_SECONDS,
            initializer=_leave_with,
            initargs=(os.getpid(),),
            env=environment,
        )

    yield Workers(
        executor,
        lambda: size,
        loky.BrokenProcessPool,
        lambda: executor().shutdown(kill_workers=True),
    )


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Instances travel with their runs and records come back, so no disk is shared."""
    distributed = optional("distributed", "--scheduler", "cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"{address}: no Dask scheduler answers there") from None
    lost = InputError(f"{address}: the Dask scheduler was lost; the finished runs are stored")
    pool = client.get_executor(pure=False)

    def executor() -> Executor:
        if client.status != "running":
            raise lost
        return pool

    try:
        yield Workers(
            executor,
            lambda: 2 * max(sum(client.nthreads().values()), 1),
            distributed.KilledWorker,
            lambda: None,
        )
    except (distributed.comm.CommClosedError, CancelledError):
        raise lost from None
    except (OSError, RuntimeError, AttributeError):  # Dask has many ways to say that nobody answers
        if client.status == "running":
            raise
        raise lost from None
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=2)


def finished(
    runs: list[Run], workers: Workers, wanted: Callable[[Run], bool]
) -> Generator[tuple[Run, Record], None, None]:
    """Each record as its run ends. `wanted` is asked last thing before a run starts."""
    queue, deaths = deque(runs), Counter[int]()
    running: dict[Future[Record], Run] = {}
    failure: BaseException | None = None
    try:
        while running or (queue and failure is None):
            executor = workers.executor()
            # A run that has seen a death goes alone, so that a second death is known to be its own.
            while queue and failure is None and len(running) < workers.size():
                if running and any(deaths[id(run)] for run in (queue[0], *running.values())):
                    break
                if wanted(run := queue.popleft()):
                    try:
                        running[executor.submit(execute, run)] = run
                    except workers.death:
                        queue.appendleft(run)
                        break
            for future in wait(running, LOOK_SECONDS, FIRST_COMPLETED).done:
                run, error = running.pop(future), future.exception()
                if error is None:
                    yield run, future.result()
                elif not isinstance(error, workers.death):
                    failure = error
                elif deaths[id(run)] + 1 < ATTEMPTS:
                    deaths[id(run)] += 1
                    queue.appendleft(run)
                else:
                    cause = f"{run} killed its worker {ATTEMPTS} times"
                    failure = InputError(f"{cause}; the finished runs are stored")
    finally:
        if running:
            workers.abandon()
    if failure is not None:
        raise failure
