"""Long work, in a thread of its own, with progress that a page can show."""

import contextvars
import logging
import secrets
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from flowctl import errors
from flowctl.fleet.stations import Station
from flowctl.i18n import _, language
from flowctl.ui import labels

_KEPT = 50


class Note(NamedTuple):
    """`tone` is "good", "warning", "bad", or "" for plain information."""

    tone: str
    text: str


class Question(NamedTuple):
    """What the work waits for: a yes or a no, or else only that the step is done."""

    key: str
    yes_or_no: bool


class Stopped(BaseException):
    """The user has asked to stop. As with Ctrl+C, no handler of errors may take it for one."""


class Job:
    """The work tells its progress here. `onward` is the page to go to when it has succeeded."""

    def __init__(
        self, title: str, station: Station | None, back: str, stoppable: bool, asked: int = 0
    ) -> None:
        """`asked` is a hash of the form that asks for the work."""
        self.asked = asked
        self.key = secrets.token_hex(8)
        self.title = title
        self.about, self.subject = (station.key, station.name) if station else ("", "")
        self.back = back
        self.stoppable = stoppable
        self.onward: str | None = None
        self.step = ""
        self.done: float = 0
        self.total: float = 0
        self.notes: list[Note] = []
        self.result: Any = None
        self.failed = False
        self.stopping = False
        self.ended = threading.Event()
        self.question: Question | None = None
        self._answer: bool | None = None
        self._make: Callable[[], Any] | None = None
        self._language = language()

    def leave(self, make: Callable[[], Any]) -> None:
        """Make a result that has words or documents, and so is made again in another language."""
        self.result, self._make, self._language = make(), make, language()

    def worded(self) -> Any:
        """The result, in the language now spoken."""
        if self._make and self._language != language():
            self.leave(self._make)
        return self.result

    def begin(self, step: str, total: float = 0) -> None:
        self.step = step
        self.progress(0, total)

    def progress(self, done: float, total: float) -> None:
        if self.stopping:
            raise Stopped
        self.done, self.total = done, total

    def ask(self, step: str, yes_or_no: bool) -> None:
        self.begin(step)
        self._answer, self.question = None, Question(secrets.token_hex(4), yes_or_no)

    def reply(self, key: str, answer: bool) -> None:
        """A second click, or one on an old page, answers nothing."""
        if self.question and self.question.key == key:
            self.question, self._answer = None, answer

    def answer(self) -> bool | None:
        """None until there is one."""
        self.progress(0, 0)
        return self._answer

    def say(self, text: str, tone: str = "") -> None:
        self.notes.append(Note(tone, text))

    def run(self, work: Callable[["Job"], str | None]) -> None:
        try:
            self.onward = work(self)
        except Stopped:
            self.failed = True
            self.say(_("Stopped. What was done so far is kept."), "warning")
        except Exception as error:
            self.failed = True
            self.say(explained(error), "bad")
        finally:
            self.asked = 0  # the form may have held a password
            self.ended.set()


def explained(error: Exception) -> str:
    """One message for any failure. What nobody foresaw also goes to the console, in full."""
    if isinstance(error, OSError):
        error = errors.from_system(error)
    if isinstance(error, errors.FlowctlError):
        return labels.with_paths(error.message)
    logging.getLogger(__name__).exception(error)
    message = _("The program has met a fault of its own ({fault}). Its window has the details.")
    return message.format(fault=repr(error))


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, job: Job, work: Callable[[Job], str | None]) -> Job:
        """A second click on the same form, while its work runs, gives the job of the first."""
        with self._lock:
            for other in self.running():
                if (other.title, other.about, other.asked) == (job.title, job.about, job.asked):
                    return other
            for key in [key for key in self._jobs if self._jobs[key].ended.is_set()][:-_KEPT]:
                del self._jobs[key]
            self._jobs[job.key] = job
        # The copy carries the language, and the request that addresses are made from.
        context = contextvars.copy_context()
        threading.Thread(target=context.run, args=(job.run, work), daemon=True).start()
        return job

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def running(self) -> list[Job]:
        return [job for job in list(self._jobs.values()) if not job.ended.is_set()]
