"""A released name of `hvrp.kernels.chromosome`."""

from hvrp.kernels.chromosome import decode as decode
from hvrp.kernels.chromosome import encode as encode
