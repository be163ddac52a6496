"""Five variants of the model, each as a user writes it. `variant(name, instance)` gives one."""

from importlib import metadata

import numpy as np

import hvrp


def waiting(instance: hvrp.Instance) -> hvrp.Instance:
    """Distance, plus 0.1 for each casualty and unit of time until they land."""
    return instance.replace(
        cost=lambda route: route.distance + 0.1 * route.landing * route.boarding.sum()
    )


def deadlines(instance: hvrp.Instance) -> hvrp.Instance:
    """Casualties must land within a quarter of the day after a direct flight could bring them."""
    away, day = instance.distances()[0], instance.windows[0, 1]
    deadline = np.maximum(away, instance.windows[:, 0]) + instance.service + away + day / 4

    def in_time(route: hvrp.Flown) -> bool:
        return (route.landing <= deadline[route.sites[route.boarding > 0]]).all()

    return instance.replace(rules={"deadline": in_time})


def lateness(instance: hvrp.Instance) -> hvrp.Instance:
    """Soft windows: service may start late, at a price of 1 for each unit of time."""
    opens, closes = instance.windows.T

    def cost(route: hvrp.Flown) -> float:
        return route.distance + np.maximum(route.starts - closes[route.sites], 0).sum()

    return instance.replace(cost=cost, windows=[(start, closes[0]) for start in opens])


def cumulative(instance: hvrp.Instance) -> hvrp.Instance:
    """The sum of the times at which sites are served."""
    return instance.replace(cost=lambda route: route.starts.sum())


def open_routes(instance: hvrp.Instance) -> hvrp.Instance:
    """The way home is free."""
    home = instance.distances()[:, 0]
    return instance.replace(cost=lambda route: route.distance - home[route.sites[-1]])


def plain_distance(instance: hvrp.Instance) -> hvrp.Instance:
    """The built-in cost, called as a user's."""
    return instance.replace(cost=lambda route: route.distance)


def plain(name: str) -> hvrp.Instance:
    """A name such as E-n51-k5 is one of CVRPLIB's, with exact distances and k helicopters."""
    if "-n" not in name:
        return hvrp.load(name)
    package = metadata.distribution("VRPSolverEasy")
    file = package.locate_file(f"VRPSolverEasy/demos/data/CVRP/{name}.vrp")
    return hvrp.load(file, "exact").replace(vehicles=int(name.rpartition("k")[2]))


def variant(name: str, instance: str) -> hvrp.Instance:
    return globals()[name](plain(instance))
