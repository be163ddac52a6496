"""Short hashes that change when a run's result could change."""

from __future__ import annotations

import functools
import hashlib
from importlib import metadata
from typing import Any

import numpy as np

from hvrp.model.instance import Instance
from hvrp.solvers.catalogue import ALGORITHMS, NEUTRAL, REVISIONS

PEER_REVISION = 1

# How records of format 1 spell each method's first revision.
_FIRST_REVISIONS = {
    "iga": "32d4822a20da",
    "ts": "85e0d8832152",
    "aco": "a9226a59999b",
    "hga": "84da39178933",
    "sa": "c73d94f8f770",
    "pyvrp": "d7fe03eb554c",
}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _content(value: Any) -> Any:
    return hashlib.sha256(value.tobytes()).hexdigest() if isinstance(value, np.ndarray) else value


def instance_fingerprint(instance: Instance) -> str:
    return digest(sorted((field, _content(value)) for field, value in vars(instance).items()))


def revision_code(algorithm: str) -> str:
    """What stands for a built-in algorithm's code in the key of its runs."""
    method = algorithm if algorithm == "pyvrp" else ALGORITHMS[algorithm].method
    revision = PEER_REVISION if method == "pyvrp" else REVISIONS[method]
    plain = f"{method}/{revision}"
    return _FIRST_REVISIONS.get(method, plain) if revision == 1 else plain


def keyed_parameters(algorithm: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """Without those that the method gained later, as long as they change nothing."""
    neutral = NEUTRAL.get(ALGORITHMS[algorithm].method, {})
    return {
        name: value for name, value in parameters.items() if (name, value) not in neutral.items()
    }


@functools.cache
def library_versions(*names: str) -> dict[str, str]:
    return {name: metadata.version(name) for name in ("numpy", "numba", *names)}
