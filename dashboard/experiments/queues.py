"""Experiments in progress. They belong to the server, not to a tab, and each is stored once, by its own thread."""

import threading
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple

from core.model.errors import InputError
from core.model.progress import Progress
from core.schedule.stage import Stage
from core.studies.experiment.analysis import Analysis
from core.studies.experiment.arms import plan
from core.studies.experiment.design import Design
from core.studies.experiment.runner import run_experiment
from core.studies.workers import configured_workers
from dashboard.experiments.opened import keep
from dashboard.jobs import Job
from db.errors import StoreUnavailable
from db.experiments import KIND, label_for
from db.ids import new_id
from db.store import Store

_MOST_AT_ONCE = 4
"""For one visitor."""
_ENDED_KEPT = 50


class Request(NamedTuple):
    design: Design
    preset: str | None = None


class _ExperimentStage(Stage):
    """One experiment's part in the progress of several. Cancelling it cancels them all."""

    complete = False

    def cancel(self) -> None:
        # A record that has just been finished also asks its work to stop, and that must spare the next.
        if not self.complete:
            super().cancel()

    def note_for_whole(self) -> str:
        return " · ".join(filter(None, [super().note_for_whole(), self.note]))


class ExperimentQueue:
    """One or more experiments, run in turn."""

    def __init__(self, title: str, requests: Sequence[Request], store: Store) -> None:
        self.title, self.requests, self.store = title, tuple(requests), store
        self._sizes = [len(plan(request.design)) * request.design.trials for request in requests]
        self._recorded: set[str] = set()
        self.ids = [self._begin(requests[0])]
        """Of those begun so far. Each names a job's record, and then its saved result."""
        self.job = Job(self._run_all)

    @property
    def running(self) -> bool:
        return not self.job.future.done()

    def _begin(self, request: Request) -> str:
        try:
            job_id = self.store.jobs.begin(KIND, request.design, label_for(*request)).id
        except StoreUnavailable:
            return new_id()
        self._recorded.add(job_id)
        return job_id

    def _run_all(self, progress: Progress) -> None:
        total = sum(self._sizes)
        for position, request in enumerate(self.requests):
            if position and progress.cancelled:
                return
            if position:
                self.ids.append(self._begin(request))
            name = request.design.name if len(self.requests) > 1 else ""
            low, high = sum(self._sizes[:position]) / total, sum(self._sizes[: position + 1]) / total
            self._run(request, _ExperimentStage(progress, low, high, name))

    def _run(self, request: Request, progress: _ExperimentStage) -> None:
        job_id = self.ids[-1]
        recorded = job_id in self._recorded
        with self.store.jobs.keeping_alive(job_id, progress) if recorded else nullcontext():
            experiment = run_experiment(request.design, configured_workers(), progress, preset=request.preset)
            if experiment is None:
                return
            progress.complete = True
            with suppress(StoreUnavailable):
                if recorded:
                    if self.store.jobs.finish(job_id, experiment):
                        keep(job_id, Analysis(experiment), saved=True)
                    return
            keep(job_id, Analysis(experiment), saved=False)


_queues: list[ExperimentQueue] = []
_lock = threading.Lock()


def start_queue(title: str, requests: Sequence[Request], store: Store) -> ExperimentQueue:
    """Start the work, unless this visitor already has it running, as after a double click."""
    with _lock:
        running = running_queues(store)
        for other in running:
            if other.requests == tuple(requests) and not other.job.progress.cancelled:
                return other
        if len(running) >= _MOST_AT_ONCE:
            raise InputError(f"{_MOST_AT_ONCE} experiments are running already. Wait for one to end, or cancel it.")
        _queues[:] = [each for each in _queues if each.running or each in _queues[-_ENDED_KEPT:]]
        titles = (title, *(f"{title} ({number})" for number in range(2, _MOST_AT_ONCE + 1)))
        distinct = next(each for each in titles if each not in {other.title for other in running})
        _queues.append(ExperimentQueue(distinct, requests, store))
        return _queues[-1]


def running_queues(store: Store) -> list[ExperimentQueue]:
    """On a public server, only this visitor's."""
    return [each for each in _queues if each.running and each.store.visitor == store.visitor]


def queue_of(job_id: str) -> ExperimentQueue | None:
    return next((each for each in _queues if job_id in each.ids), None)
