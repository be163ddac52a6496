"""The table of runs, from a study or from any folder of stored ones."""

from __future__ import annotations

import contextlib
import gzip
import json
import math
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hvrp.errors import InputError
from hvrp.io.benchmarks import benchmark
from hvrp.io.text import PathLike
from hvrp.model.instance import Instance
from hvrp.model.problem import Array
from hvrp.search.result import Result
from hvrp.study.fingerprint import instance_fingerprint
from hvrp.study.runs import FORMAT, Record, result_of
from hvrp.study.store import Stored

COLUMNS = "instance", "algorithm", "seed", "budget", "distance", "seconds", "iterations", "result"


def row_of(
    instance: Any, algorithm: Any, seed: int, budget: float | None, stored: Stored
) -> dict[str, Any]:
    result = stored.result
    distance, cost = (
        (math.nan,) * 2 if result.plan.unserved else (result.plan.distance, result.plan.cost)
    )
    values = (
        instance,
        algorithm,
        seed,
        budget or math.nan,
        distance,
        result.seconds,
        result.iterations,
        result,
    )
    return dict(zip(COLUMNS, values, strict=True)) | {"cost": cost, "processor": stored.processor}


def require_runs(runs: Any) -> pd.DataFrame:
    if (
        not isinstance(runs, pd.DataFrame)
        or not {"instance", "algorithm"} <= set(runs)
        or runs.empty
    ):
        raise InputError(f"expected a table of runs, from Study.run or read_runs, not {runs!r:.40}")
    return runs


def trace_of(result: Result) -> tuple[Array, Array]:
    """When a run found each better complete plan, and at what cost."""
    rows = np.array([(at, cost) for at, _, cost, is_complete in result.improvements if is_complete])
    times, found = rows.reshape(-1, 2).T
    if len(found):
        found[-1] = result.plan.cost  # a record's history is rounded
    return times, found


def _means(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    groups = require_runs(runs).groupby(["instance", "algorithm"], sort=False)[column]
    table = groups.agg(lambda values: values.mean(skipna=False)).unstack()
    return table.loc[runs["instance"].unique(), runs["algorithm"].unique()].rename_axis(
        columns=None
    )


def distances(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean over seeds: a row per instance, a column per algorithm; NaN if a run is incomplete."""
    return _means(runs, "distance")


def costs(runs: pd.DataFrame) -> pd.DataFrame:
    """Like `distances`, of what the solvers minimised: an instance's own cost, if it has one."""
    return _means(runs, "cost")


def _instance_of(record: Record, known: dict[Any, Instance | None]) -> Instance | None:
    """The benchmark of that name, if the run was on just that."""
    key = record["instance"], record["plan"].get("rounding", "exact")
    if key not in known:
        known[key] = None
        with contextlib.suppress(InputError):
            known[key] = (plain := benchmark(key[0])) and plain.with_rounding(key[1])
    fits = (instance := known[key]) and instance_fingerprint(instance) == record[
        "instance_fingerprint"
    ]
    return instance if fits and "model" not in record else None


def _labels(variants: Iterable[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """Runs that share a name but not their code or parameters must not be averaged as one."""
    labels, counts = {}, dict[str, int]()
    for name, details in dict.fromkeys(variants):
        counts[name] = counts.get(name, 0) + 1
        labels[name, details] = name if counts[name] == 1 else f"{name} ({counts[name]})"
    return labels


def read_runs(folder: PathLike) -> pd.DataFrame:
    """All runs stored under a folder, whatever code made them, as `Study.run` would give them.

    Where runs of one label differ in code, parameters, model or budget, the later ones are
    numbered, as "iga (2)". The column `code` has the revision, and each result its parameters.
    Plans for benchmark instances are checked again; the others were when they were stored.
    """
    read, known = [], dict[Any, Instance | None]()
    for path in sorted(Path(folder).glob("**/[!.]*.json.gz")):
        try:
            record = json.loads(gzip.decompress(path.read_bytes()))
            if record["format"] != FORMAT:
                raise InputError(f"its format is {record['format']}, and this hvrp reads {FORMAT}")
            read.append((record, result_of(record, _instance_of(record, known))))
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: the record cannot be read: {error}") from None
    if not read:
        raise InputError(f"{folder}: holds no stored runs, such as those in data/runs/quick")
    read.sort(key=lambda pair: pair[0].get("recorded", ""))
    details = "code", "parameters", "function", "model", "budget", "iteration_budget"
    variants = [
        (
            r.get("label") or r["algorithm"],
            json.dumps([str(r.get("once")).split()[0], *map(r.get, details)], sort_keys=True),
        )
        for r, _ in read
    ]
    labels = _labels(variants)
    rows = [
        row_of(
            r["instance"],
            labels[variant],
            r["seed"],
            r["budget"],
            Stored(result, r.get("processor")),
        )
        | {"code": r["code"]}
        for (r, result), variant in zip(read, variants, strict=True)
    ]
    return pd.DataFrame(rows)
