"""Runs each action in a thread of its own, so that a page can show its progress and cancel it."""

import secrets
import threading
from collections.abc import Callable
from typing import Any, TypeAlias

from daq.common.progress import reporting_to

Reply: TypeAlias = dict[str, Any]  # page/app.js says what each key makes the page do

_MOST_KEPT = 50


class Cancelled(BaseException):
    """Stops a job. It is no Exception, so that no handler of failures catches it."""


class Job:
    """Work in a thread of its own. Once it is cancelled, it stops the next time that it reports its progress."""

    def __init__(self, work: Callable[[], Reply]) -> None:
        self.stage = ""
        self.share: float | None = None
        self.reply: Reply = {}
        self.done, self.cancelled = threading.Event(), threading.Event()
        threading.Thread(target=self._run, args=(work,), name="job", daemon=True).start()

    def _run(self, work: Callable[[], Reply]) -> None:
        try:
            with reporting_to(self._note_progress):
                self.reply = work()
        except Cancelled:
            self.reply = {"cancelled": True}
        finally:
            self.done.set()

    def _note_progress(self, stage: str, share: float | None) -> None:
        self.stage, self.share = stage, share
        if self.cancelled.is_set():
            raise Cancelled


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}

    def start(self, work: Callable[[], Reply]) -> str:
        finished = [key for key, job in list(self._jobs.items()) if job.done.is_set()]
        for key in finished[:-_MOST_KEPT]:
            self._jobs.pop(key, None)
        key = secrets.token_hex(8)
        self._jobs[key] = Job(work)
        return key

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)
