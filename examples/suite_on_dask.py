"""Profiles a suite of traces on a Dask cluster, and prints each one's slowdown by DRAM size.

    pip install distributed pandas
    python examples/suite_on_dask.py traces/*.xz [--scheduler tcp://HOST:8786]

Workers need tierform, and must see the traces at the same paths. Only profiles come back.
"""

import argparse
from pathlib import Path

from distributed import Client

import tierform


def connect(scheduler: str | None) -> Client:
    if scheduler:
        return Client(scheduler)
    # One task to a worker, for tierform has threads of its own.
    return Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


def main() -> None:
    parser = argparse.ArgumentParser(description="Profile traces on a Dask cluster.")
    parser.add_argument("traces", nargs="+", type=Path)
    parser.add_argument("--scheduler", help="the cluster's address [default: a local cluster]")
    arguments = parser.parse_args()

    with connect(arguments.scheduler) as client:
        paths = [trace.absolute() for trace in arguments.traces]
        suite = client.gather(client.map(tierform.profile, paths))

    for workload in suite:
        table = workload.sweep(dram="10%..50%:10%", nvm="rest", model="calibrated")
        print(Path(workload.name).name, *(f"{slowdown:.4f}" for slowdown in table["slowdown"]))


if __name__ == "__main__":
    main()
