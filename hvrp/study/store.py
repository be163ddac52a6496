"""Recorded runs: one gzipped JSON file each, written whole or not at all."""

from __future__ import annotations

import contextlib
import dataclasses
import gzip
import json
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hvrp.errors import InputError
from hvrp.io.text import prepared, replacing
from hvrp.search.result import Result
from hvrp.study.fingerprint import digest
from hvrp.study.runs import FORMAT, Record, Run, result_of


class Stored(NamedTuple):
    result: Result
    processor: str | None  # records of version 0.2 do not say


def _safe(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:40] or "_"


def _recorded(path: Path) -> tuple[str, float]:
    """When a run was made. Those that do not say are the older, and go by their file's time."""
    try:
        stated = str(json.loads(gzip.decompress(path.read_bytes())).get("recorded", ""))
        return stated, path.stat().st_mtime
    except (OSError, EOFError, zlib.error, ValueError, AttributeError):
        return "", 0.0


class Store:
    """A file's name ends in two hashes: of the question, and of the code that answered it."""

    def __init__(self, folder: Path, tell: Callable[[str], None]) -> None:
        self.folder, self.tell = folder, tell

    def path(self, run: Run) -> Path:
        code, versions = run.solver.code["code"], run.solver.code["versions"]
        # A library's patch release is taken to give the same results. A user's version says it all.
        minors = sorted((name, version.split(".")[:2]) for name, version in versions.items())
        answer = digest(code, [] if run.solver.is_users else minors)
        question = digest(json.dumps(run.question, sort_keys=True))
        name = f"{_safe(run.instance.name)}-seed{run.seed}-{question}-{answer[:8]}.json.gz"
        return self.folder / _safe(run.solver.name) / name

    def newest(self, run: Run) -> Path | None:
        """The latest record of the same question, whatever code and libraries answered it."""
        path = self.path(run)
        records = path.parent.glob(f"{path.name.rpartition('-')[0]}-*.json.gz")
        return max(records, key=_recorded, default=None)

    def load(self, run: Run, path: Path | None = None) -> Stored | None:
        """The stored result; given a `path`, that of older code.

        A damaged record is named, and set aside so that it is run again.
        """
        path = path or self.path(run)
        try:
            content = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        shown = path.relative_to(self.folder.parent)
        try:
            record = json.loads(gzip.decompress(content))
            if (stated := record["format"]) == FORMAT:
                if {key: record[key] for key in run.question} != run.question:
                    raise InputError("it is the record of another run")
                return self.result(run, record)
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError) as error:
            self.tell(f"The record {shown} is damaged ({error}), and is run again.")
            with contextlib.suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
            return None
        raise InputError(
            f"{shown}: the format is {stated}, and this version of hvrp reads {FORMAT}"
        )

    @staticmethod
    def result(run: Run, record: Record) -> Stored:
        result = result_of(record, run.instance)
        result = dataclasses.replace(result, parameters=run.solver.parameters | result.parameters)
        return Stored(result, record.get("processor"))

    def save(self, run: Run, record: Record) -> None:
        with replacing(prepared(self.path(run))) as temporary:
            temporary.write_bytes(
                gzip.compress(json.dumps(record, separators=(",", ":")).encode(), mtime=0)
            )
