"""The task that carries out changes of parameters, one at a time, for the ports and the panel."""

from micropython import const

from flowcomputer import modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomputer.station import Station

_IDLE_MS = const(3_600_000)


class Change:
    def __init__(self) -> None:
        self.done = False
        self.error = ""  # why it was refused


class Editor:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._change = Change()
        self._work: Iterator[None] | None = None

    def submit(self, who: int, texts: "dict[str, str]") -> Change:
        """Begin `editing.change`. Raises ValueError if no change can be made now."""
        station = self._station
        if self._work:
            raise ValueError("another change is being made")
        if not station.settings:
            raise ValueError("the device has no configuration; flash it")
        station.require_changeable()
        self._change = Change()
        self._work = self._carry_out(who, texts)
        station.scheduler.wake(self)
        return self._change

    def busy(self) -> bool:
        return self._work is not None

    def step(self, now: int) -> int:
        if self._work is None:
            return _IDLE_MS
        try:
            next(self._work)
        except StopIteration:
            self._end("")
        except ValueError as error:
            self._end(str(error))
        except Exception as error:
            self._end("the change failed (%s); read the value back" % repr(error))
            raise
        return 0

    def _carry_out(self, who: int, texts: "dict[str, str]") -> "Iterator[None]":
        for name in ("schema", "adoption"):  # an import a slice
            __import__("flowcomputer.config." + name)
            yield
        from flowcomputer.config import editing

        yield
        yield from editing.change(self._station, who, texts)

    def _end(self, error: str) -> None:
        self._work = None
        self._change.done, self._change.error = True, error
        modules.unload("config.editing config.adoption config.schema")
