"""The command line."""

from hvrp.cli.entry import main, run

__all__ = ["main", "run"]
