"""Run jobs in processes of their own, which can be watched, and ended at any time."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any, NamedTuple

from richness._base import progress

MOST_RUNNING = 4
_FEWEST_IDLE = 2
CRASHED = "The work stopped, most likely for lack of memory. Try fewer rows, or the command line."


@dataclass
class Job:
    """The state of one call in a worker. Setting `is_cancelled` kills that worker."""

    started: float = field(default_factory=time.monotonic)
    stage: str = ""
    share: float | None = None
    """How much of the stage is done, from 0 to 1, if that is known."""
    result: Any = None
    problem: str = ""
    is_cancelled: bool = False
    ended: Event = field(default_factory=Event)


class _Progress(NamedTuple):
    """A worker's message while it runs a job."""

    stage: str
    share: float


class _Done(NamedTuple):
    """A worker's last message of a job."""

    result: Any
    problem: str = ""


class _Worker:
    def __init__(self, warm_up: Callable[[], object]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, child_pipe = context.Pipe()
        self.process = context.Process(target=_serve, args=(child_pipe, warm_up), daemon=True)
        self.process.start()
        child_pipe.close()

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """Runs jobs, and keeps an idle worker in reserve, since one takes seconds to start."""

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up, self._lock = warm_up, Lock()
        self._idle = [_Worker(warm_up) for _ in range(_FEWEST_IDLE)]
        self._running: list[Job] = []

    def start(self, function: Callable[..., Any], *arguments: Any) -> Job:
        """Call a function in a worker. If too many are running, the oldest jobs are cancelled."""
        job = Job()
        self._running = [each for each in self._running if not each.ended.is_set()]
        self._running.append(job)
        for old in self._running[:-MOST_RUNNING]:
            old.is_cancelled = True
        Thread(target=self._run, args=(job, function, arguments), daemon=True).start()
        return job

    def close(self) -> None:
        for process in multiprocessing.active_children():
            process.kill()

    def _take_idle_worker(self) -> _Worker:
        with self._lock:
            self._idle = [each for each in self._idle if each.process.is_alive()]
            while len(self._idle) < _FEWEST_IDLE:
                self._idle.insert(0, _Worker(self._warm_up))
            return self._idle.pop()

    def _run(self, job: Job, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        """Hand a job to a worker, and follow it. Only a worker that finished is used again."""
        worker = self._take_idle_worker()
        has_finished = False
        try:
            worker.pipe.send((function, arguments))
            while not job.is_cancelled and not has_finished:
                if not worker.pipe.poll(0.05):
                    continue
                message = worker.pipe.recv()
                if isinstance(message, _Done):
                    job.result, job.problem = message.result, message.problem
                    has_finished = True
                else:
                    job.stage, job.share = message.stage, message.share
        except (EOFError, OSError):
            job.problem = CRASHED
        job.ended.set()
        with self._lock:
            if has_finished and len(self._idle) < MOST_RUNNING:
                self._idle.append(worker)
                return
        worker.kill()


class _ProgressBar:
    """Stands in for tqdm in a worker, and sends the progress to the server."""

    depth = 0
    """How many bars are open. Only the outermost reports, or the page's would jump about."""

    def __init__(self, pipe: Any, total: int, desc: str) -> None:
        self.pipe, self.total, self.stage, self.done = pipe, total, desc, 0

    def __enter__(self) -> _ProgressBar:
        _ProgressBar.depth += 1
        return self

    def __exit__(self, *_: object) -> None:
        _ProgressBar.depth -= 1

    def update(self, steps: int) -> None:
        self.done += steps
        if _ProgressBar.depth == 1:
            self.pipe.send(_Progress(self.stage, self.done / max(self.total, 1)))


def _serve(pipe: Any, warm_up: Callable[[], object]) -> None:
    """The life of a worker: run each function that arrives, until the pipe is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_exit_with_parent, daemon=True).start()
    if sys.platform == "linux":  # If memory runs out, this is the process to end.
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
    if not pipe.poll():  # A job that is already waiting comes first.
        warm_up()
    with contextlib.suppress(EOFError):
        while True:
            function, arguments = pipe.recv()
            try:
                with progress.reporting(lambda **bar: _ProgressBar(pipe, **bar)):
                    pipe.send(_Done(function(*arguments)))
            except Exception as error:
                traceback.print_exc()
                pipe.send(_Done(None, f"Something went wrong in richness itself: {error!r}"))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        wait([parent.sentinel])
        os._exit(1)
