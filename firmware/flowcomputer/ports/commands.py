"""The mailbox operations that change the device. Each needs a log-in, or an open seal and USB."""

import json
from time import ticks_diff, ticks_ms

from micropython import const

from flowcomputer import features, reasons
from flowcomputer.config import access
from flowcomputer.ports import operations
from flowcomputer.ports.operations import run_at, unpack
from flowcomputer.records import codes, frames
from flowcomputer.records.notes import LAST
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.access import Guarded
    from flowcomputer.config.editor import Change
    from flowcomputer.ports.queries import Queried
    from flowcomputer.scheduler import Scheduler

    class Commanded(Queried, Guarded, Protocol):
        """What the commands ask of the station."""

        scheduler: Scheduler

        @property
        def sealed(self) -> bool: ...

        def cycle(self) -> None: ...

        def adopt_tasks(self) -> None: ...

        def log(self, code: int, subject: str = "", old: str = "", new: str = "") -> None: ...


_SECRET = ">B16s32s"  # role, salt, key
_REPLY_MS = const(200)


class Commands:
    def __init__(self, station: "Commanded", local: bool) -> None:
        self._station = station
        self._local = local
        self._session = access.Session(station)
        self._change: Change | None = None

    def perform(self, code: int, payload: bytes) -> "tuple[int, bytes]":
        """The reply's status and payload. Raises ValueError with the cause of a refusal."""
        if code >= operations.SIGNED:
            self._signed(code, self._session.authenticate(code, payload))
        elif code == operations.CHALLENGE:
            return operations.DONE, self._session.challenge(*unpack(">B", payload))
        elif code == operations.LOG_IN:
            self._session.log_in(payload)
        elif code != operations.RESULT:
            self._unsealed(code, payload)
        return self._result() if code in (operations.SET, operations.RESULT) else 0, b""

    def in_use(self) -> bool:
        """Whether a host may still come back to its log-in or its change."""
        return self._session.is_open() or bool(self._change and not self._change.done)

    def _result(self) -> int:
        change = self._change
        if change is None:
            raise refusal(reasons.NO_CHANGE_ASKED)
        if change.error and not change.taken_back:
            raise ValueError(change.error)
        return operations.DONE if change.done else operations.WORKING

    def _unsealed(self, code: int, payload: bytes) -> None:
        station = self._station
        if code not in (operations.SERVICE, operations.FIRST_PASSWORD):
            raise refusal(reasons.UNKNOWN_OPERATION)
        if station.sealed:
            raise refusal(reasons.SEAL_CLOSED)
        if not self._local:
            raise refusal(reasons.USB_ONLY)
        if code == operations.FIRST_PASSWORD:
            role, salt, key = unpack(_SECRET, payload)
            access.set_secret(station, role, salt + key, codes.FLASHER)
        elif payload == b"service":
            station.scheduler.add(_Stop(station))
        else:
            raise refusal(reasons.PAYLOAD_NOT_SERVICE)

    def _signed(self, code: int, payload: bytes) -> None:
        station, who = self._station, self._session.who
        if code == operations.SET:
            self._change = None
            texts = _texts(station, payload)
            from_file = texts.pop("origin", "") == "file"
            self._change = station.editor.submit(who, texts, () if from_file else None)
        elif code == operations.CLOCK:
            from flowcomputer.config import timekeeping

            timekeeping.set_clock(station, unpack(">I", payload)[0], who)
        elif code == operations.PASSWORD:
            role, salt, masked = unpack(_SECRET, payload)
            if who not in (role, codes.ENGINEER):
                raise refusal(reasons.ANOTHER_ROLES_PASSWORD)
            access.set_secret(station, role, salt + self._session.unmask(salt, masked), who)
        elif code == operations.ACKNOWLEDGE:
            self._acknowledge(unpack(">I", payload)[0], who)
        elif features.BENCH_TEST and code == operations.BENCH:
            from flowcomputer.ports import bench

            if who != codes.ENGINEER:
                raise refusal(reasons.BENCH_TEST_ROLE)
            bench.begin(station, unpack(">I", payload)[0], who)
        elif code == operations.CAPTURE:
            self._capture(*unpack(">BB", payload[:2]), action=payload[2:].decode())
        elif code == operations.LOG_OUT:
            self._session.who = codes.DEVICE
        else:
            raise refusal(reasons.UNKNOWN_OPERATION)

    def _capture(self, run: int, master: int, *, action: str) -> None:
        from flowcomputer.runs.proving import capture_of

        station = self._station
        other = None if master == 255 else run_at(station, master)
        capture_of(run_at(station, run)).order(action, other)
        station.adopt_tasks()

    def _acknowledge(self, number: int, who: int) -> None:
        storage = self._station.storage
        notes = storage.ledger.notes
        if number > notes.heads[frames.EVENTS][LAST]:
            raise refusal(reasons.NO_SUCH_EVENT)
        # One more would be only the entry of the last acknowledgement.
        if number > notes.acknowledged + 1:
            storage.journal.log(codes.EVENTS_ACKNOWLEDGED, "", "", str(number), who)
            storage.ledger.amend().acknowledged = number
            storage.commit_durably()


class _Stop:
    """The task that stops metering for `flowctl flash`, once the reply is out."""

    def __init__(self, station: "Commanded") -> None:
        self._station = station
        self._asked = ticks_ms()

    def step(self, now: int) -> int:
        station = self._station
        if ticks_diff(now, self._asked) < _REPLY_MS or station.editor.busy():
            return _REPLY_MS
        station.cycle()
        station.log(codes.SERVICE)
        station.storage.ledger.amend().service = True
        try:
            station.storage.commit_durably()
        finally:
            station.carrier.restart_for_service()
        return 0


def _texts(station: "Commanded", payload: bytes) -> "dict[str, str]":
    texts = json.loads(payload.decode())
    if not (isinstance(texts, dict) and texts and all(isinstance(t, str) for t in texts.values())):
        raise refusal(reasons.REQUEST_NOT_TEXTS)
    for key in [key for key in texts if key.startswith(operations.SEVERAL_RUNS)]:
        indexes, _, rest = key[len(operations.SEVERAL_RUNS) :].partition(".")
        text = texts.pop(key)
        for index in indexes.split(","):
            if not index.isdigit():
                raise refusal(reasons.NO_SUCH_RUN)
            texts["run.%s.%s" % (run_at(station, int(index)).name, rest)] = text
    return texts
