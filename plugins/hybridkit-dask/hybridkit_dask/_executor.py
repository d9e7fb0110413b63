"""The executor. It keeps only a few tasks for each worker in flight, so memory stays flat."""

import io
import logging
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from attrs import frozen

import hybridkit as hk

_TASKS_PER_THREAD = 3
_SHARED_BYTES = 2**16
_SHARED_FILES = 32
_LOOK_SECONDS = 1.0


@frozen
class Dask(hk.Executor):
    """Runs cases on a dask.distributed cluster. Its workers need the plugins, and no files."""

    scheduler: str = hk.parameter("The scheduler's address, as in tcp://10.0.0.5:8786")
    timeout_seconds: float = hk.parameter(
        "How long to wait for the scheduler, and for a first worker", default=30.0, above=0
    )
    idle_seconds: float = hk.parameter(
        "How long to wait for new workers once all are gone", default=600.0, above=0
    )

    def on_each_worker(self, function: Callable[[], Any]) -> Mapping[str, Any]:
        with self._client() as client:
            try:
                client.wait_for_workers(1, timeout=self.timeout_seconds)
            except TimeoutError:
                raise hk.HybridkitError(
                    f"the scheduler at {self.scheduler} has no workers. Start some, with: "
                    f"dask worker {self.scheduler} --nworkers CORES --nthreads 1"
                ) from None
            answers = client.run(_runner(), pickle.dumps((function, ())), on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise _unfit(f"the worker {worker}", answer)
        return {worker: a for worker, a in answers.items() if not isinstance(a, OSError)}

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        with self._client() as client:
            flight = _Flight(client, self.idle_seconds)
            for task in tasks:
                flight.submit(function, task)
                while flight.full:
                    yield from flight.landed()
            while flight.futures:
                yield from flight.landed()

    @contextmanager
    def _client(self) -> Iterator[Any]:
        from distributed import Client

        try:
            client = Client(self.scheduler, timeout=self.timeout_seconds, set_as_default=False)
        except (OSError, ValueError) as error:
            raise hk.InputError(
                f"cannot reach a Dask scheduler at {self.scheduler} ({error}). Check the address, "
                "and that `dask scheduler` runs there."
            ) from None
        # What it would log, with tracebacks, is either mended by a retry or said below.
        log = logging.getLogger("distributed.client")
        level = log.level
        log.setLevel(logging.CRITICAL)
        try:
            yield client
        except (OSError, CancelledError) as error:
            raise hk.HybridkitError(
                f"the connection to the scheduler at {self.scheduler} was lost. Stored cases are "
                "kept: when it is back, run the same command."
            ) from error
        finally:
            client.close()
            log.setLevel(level)


class _Flight:
    """The tasks that are with the cluster."""

    def __init__(self, client: Any, idle_seconds: float) -> None:
        self._client, self._idle_seconds, self._run = client, idle_seconds, _runner()
        self.futures: set[Any] = set()
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._shared: dict[bytes, Any] = {}
        self._threads, self._looked, self._staffed = 1, -_LOOK_SECONDS, time.monotonic()

    @property
    def full(self) -> bool:
        self._look()
        return len(self.futures) >= _TASKS_PER_THREAD * max(self._threads, 1)

    def submit(self, function: Callable[[Any], Any], task: Any) -> None:
        packed, parts = io.BytesIO(), []

        class Packer(pickle.Pickler):
            def persistent_id(_, value: Any) -> int | None:
                if type(value) is not bytes or len(value) < _SHARED_BYTES:
                    return None
                parts.append(self._share(value))
                return len(parts) - 1

        Packer(packed).dump((function, (task,)))
        future = self._client.submit(
            self._run, packed.getvalue(), *parts, key=f"case-{uuid.uuid4().hex}"
        )
        future.add_done_callback(self._done.put)
        self.futures.add(future)

    def landed(self) -> Iterator[Any]:
        """The result of the next task to end, if one does so soon."""
        from distributed import KilledWorker

        try:
            future = self._done.get(timeout=_LOOK_SECONDS)
        except queue.Empty:
            self._look()
            return
        try:
            result = future.result(timeout=_LOOK_SECONDS)
        except TimeoutError:  # Its worker died with the result, and it is being run again.
            self._look()
            future.add_done_callback(self._done.put)
            return
        except KilledWorker:
            self.futures.remove(future)
            return
        except (ImportError, AttributeError, TypeError) as error:
            raise _unfit("a worker", error) from error
        self.futures.remove(future)
        yield result

    def _share(self, content: bytes) -> Any:
        """A file that many cases use is sent once, as a task, which outlasts any worker."""
        future = self._shared.pop(content, None)
        if future is None:
            future = self._client.submit(bytes, content, key=f"file-{uuid.uuid4().hex}")
        self._shared[content] = future
        if len(self._shared) > _SHARED_FILES:
            del self._shared[next(iter(self._shared))]
        return future

    def _look(self) -> None:
        """Follow the cluster as it grows and shrinks."""
        now = time.monotonic()
        if now < self._looked + _LOOK_SECONDS:
            return
        if self._client.status != "running":
            raise ConnectionError
        self._looked, self._threads = now, sum(self._client.nthreads().values())
        if self._threads:
            self._staffed = now
        elif now > self._staffed + self._idle_seconds:
            raise hk.HybridkitError(
                f"the cluster has had no workers for {self._idle_seconds:g} s. Stored cases are "
                "kept: start some, and run the same command."
            )


def _runner() -> Callable[..., Any]:
    """A local function travels as code, so neither scheduler nor workers need this plugin."""

    def run(packed: bytes, *parts: bytes) -> Any:
        class Unpacker(pickle.Unpickler):
            def persistent_load(self, index: int) -> bytes:
                return parts[index]

        function, arguments = Unpacker(io.BytesIO(packed)).load()
        return function(*arguments)

    return run


def _unfit(who: str, error: Exception) -> hk.HybridkitError:
    return hk.HybridkitError(
        f"{who} cannot run hybridkit ({type(error).__name__}: {error}). Install the same hybridkit "
        "and plugins there as here, and restart it."
    )
