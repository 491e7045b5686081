"""Run tasks on this machine's threads, or on a Dask cluster."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from newcomb.advice import option
from newcomb.core.settings import thread_count
from newcomb.errors import InputError, OutputError, quoted, require
from newcomb.tables.writing import Progress

Result = TypeVar("Result")


def run_tasks(
    tasks: Sequence[Callable[[], Result]], scheduler: str | None, progress: Progress | None
) -> list[Result]:
    tell = progress or (lambda _share: None)
    if scheduler is not None:
        return _on_cluster(tasks, scheduler, tell)
    pool = ThreadPoolExecutor(thread_count())
    try:
        futures = [pool.submit(task) for task in tasks]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            tell(done / len(tasks))
        return [future.result() for future in futures]
    finally:  # after a fault, no task may still be writing when the caller cleans up
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    tasks: Sequence[Callable[[], Result]], address: str, tell: Progress
) -> list[Result]:
    distributed = require("distributed", "dask", option("scheduler"))
    try:
        client = distributed.Client(address, set_as_default=False, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}.",
            f"Check the address, or leave {option('scheduler')} out.",
            code="no-scheduler",
        ) from error
    with client:
        futures = [client.submit(task, pure=False) for task in tasks]
        for done, _ in enumerate(distributed.as_completed(futures, loop=client.loop), 1):
            tell(done / len(tasks))
        try:
            return list(client.gather(futures))
        except distributed.KilledWorker as error:
            raise OutputError(
                "Workers died again and again on one file.",
                "See their logs; memory is the usual cause.",
                code="worker-died",
            ) from error
