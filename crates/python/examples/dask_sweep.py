"""Sweeps the order and the mass on a Dask cluster, at 2^28 steps for each pair.

    python dask_sweep.py                        on this machine
    python dask_sweep.py tcp://SCHEDULER:8786   on a cluster whose workers have qvolt

Problems and solutions pickle. A solution travels compressed, in tens of kilobytes,
and can be read at any time once it is back.
"""

import itertools
import sys
from collections.abc import Sequence

from dask.distributed import Client, LocalCluster

import qvolt


def sweep(
    client: Client, orders: Sequence[float], masses: Sequence[float]
) -> dict[tuple[float, float], qvolt.LinearSolution]:
    pairs = list(itertools.product(orders, masses))
    problems = [
        qvolt.LinearProblem(alpha, mass, 1.0, 10.0, 2**28, forcing="t^0.75")
        for alpha, mass in pairs
    ]
    solutions = client.gather(client.map(qvolt.LinearProblem.solve, problems))
    return dict(zip(pairs, solutions, strict=True))


def local_cluster() -> LocalCluster:
    """Two worker processes, which only this machine can reach."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard the scheduler still serves its status over HTTP.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def show(client: Client) -> None:
    solutions = sweep(client, [0.2, 0.4, 0.6, 0.8], [-1.0, -3.0, -10.0])
    print("alpha,mass,y(5),y(10)")
    for (alpha, mass), solution in solutions.items():
        print(alpha, mass, *solution([5.0, 10.0]), sep=",")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with Client(sys.argv[1]) as client:
            show(client)
    else:
        with local_cluster() as cluster, Client(cluster) as client:
            show(client)
