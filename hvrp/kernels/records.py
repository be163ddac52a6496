"""Tables of records that plain Python reads as compiled code does: `state.stop[3].route`.

Numpy's own record arrays would not do. Their `.size` hides a field of that name, and their
unsigned integers refuse to meet a -1.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from hvrp.model.problem import Array


def record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


class Row:
    """One record. Writing to it writes to its table."""

    __slots__ = ("_values",)
    _values: Any

    def __init__(self, values: np.void) -> None:
        object.__setattr__(self, "_values", values)

    def __getattr__(self, field: str) -> Any:
        if field not in self._values.dtype.fields:
            raise AttributeError(field)
        value = self._values[field]
        return int(value) if isinstance(value, np.integer) else value

    def __setattr__(self, field: str, value: Any) -> None:
        self._values[field] = value

    def __repr__(self) -> str:
        fields = (f"{name}={getattr(self, name)}" for name in self._values.dtype.names)
        return f"Row({', '.join(fields)})"


class Table(np.ndarray):
    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        if isinstance(found, np.void):
            return Row(found)
        return found.view(np.ndarray) if isinstance(key, str) else found

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value._values if isinstance(value, Row) else value)

    def __iter__(self) -> Iterator[Any]:
        return (self[at] for at in range(len(self)))

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    __str__ = __repr__


def new_table(size: int, fields: np.dtype[np.void]) -> Array:
    return np.zeros(size, fields).view(Table)
