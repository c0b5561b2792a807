"""The connection to a cluster, which is a new local one unless an address is given."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from distributed import Client, LocalCluster, SchedulerPlugin, WorkerPlugin
from distributed.comm import CommClosedError

from lexparse.errors import LexparseError
from lexparse.util.parallel import core_count

_TIMEOUT = 5  # seconds
_LOOPBACK = "127.0.0.1"


class _Cleaner(SchedulerPlugin):
    """Takes a run's model off the scheduler and the workers when its client has gone, also if it was killed."""

    def __init__(self, client: str, equipment: str) -> None:
        self.name, self._client, self._equipment = f"{equipment}-cleaner", client, equipment

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self._equipment in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self._equipment)


def _local_cluster(workers: int | None) -> LocalCluster:
    # Even without a dashboard Dask serves status pages, by default on all interfaces.
    return LocalCluster(
        n_workers=workers or core_count(),
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        memory_limit=0,
    )


@contextmanager
def connected(address: str | None, workers: int | None, plugin: WorkerPlugin) -> Iterator[tuple[Client, str]]:
    """Connect, and send the model. Gives the client, and the name that workers know the plugin by."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # a task carries its text, so that it can be run again
    with ExitStack() as stack:
        cluster = address or stack.enter_context(_local_cluster(workers))
        try:
            client = stack.enter_context(Client(cluster, timeout=_TIMEOUT if address else 60, set_as_default=False))
        except (OSError, ValueError, TimeoutError) as error:
            raise LexparseError(f"cannot reach the scheduler at {address}: {error}") from None
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting for them", stacklevel=1)
        name = f"lexparse-{os.urandom(8).hex()}"
        try:
            client.register_plugin(_Cleaner(client.id, name))
            client.register_plugin(plugin, name=name)
        except ImportError as error:
            raise LexparseError(f"lexparse must be installed on the scheduler and every worker: {error}") from None
        try:
            yield client, name
        except Exception as error:
            if client.status == "running" and not isinstance(error, CommClosedError):
                raise
            raise LexparseError(f"lost the scheduler ({error}); run this again to go on") from None
