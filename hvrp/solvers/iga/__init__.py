"""The paper's improved genetic algorithm."""

from hvrp.solvers.iga.compiled import Parameters, evolve, new_population, search
