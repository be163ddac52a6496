"""A released name of `hvrp.kernels.iga_operators`."""

from hvrp.kernels.iga_operators import crossover as crossover
from hvrp.kernels.iga_operators import global_search as global_search
from hvrp.kernels.iga_operators import initialise as initialise
from hvrp.kernels.iga_operators import local_search as local_search
from hvrp.kernels.iga_operators import mutate as mutate
