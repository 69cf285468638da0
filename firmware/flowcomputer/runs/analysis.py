"""Keeps a run's gas in step with its chromatograph, sparing the event log and the flash."""

from micropython import const

from flowcomputer import alarms
from flowcomputer.inputs.chromatograph import Chromatograph
from flowcomputer.records import codes
from flowcomputer.refusal import cause_of, code_and_text
from flowcomputer.runs.base import DISTURBED, FLOWING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.runs.base import BaseRun, Context

_SAVE_MS = const(86_400_000)  # between tables that are saved and logged
_LOG_MS = const(21_600_000)  # between rejections that are logged; the alarm log has every stretch
_LEAST_CHANGE = 0.0005  # mole percent of any component, which moves no flow by 0.001 %


class Analysis:
    """One of `BaseRun.watchers`. It lasts through changes of the run's settings."""

    def __init__(self, run: str, name: str, context: "Context") -> None:
        self._device = context.inputs.field_bus().share(name, Chromatograph())
        self._run, self._name, self._context = run, name, context
        self._number = self._rejected = 0
        self._given: dict[str, float] = {}
        self._refusal = ""
        self._age_ms = self._save_ms = self._log_ms = 0
        self._settings: dict | None = None
        self._follow_settings()

    def _follow_settings(self) -> None:
        settings = self._context.settings["chromatograph"][self._name]
        if settings != self._settings:
            self._settings = settings
            self._device.configure(settings)

    def watch(self, run: "BaseRun", elapsed_ms: int) -> None:
        device = self._device
        self._follow_settings()
        max_age_ms = round(device.settings["max_age"] * 1000)
        self._age_ms = min(self._age_ms + elapsed_ms, max_age_ms)
        self._save_ms = max(0, self._save_ms - elapsed_ms)
        self._log_ms = max(0, self._log_ms - elapsed_ms)
        if device.number != self._number:
            self._number = device.number
            self._adopt(device.composition)
        if device.rejected != self._rejected:
            self._rejected = device.rejected
            self._log(device.cause)
        stale = self._age_ms == max_age_ms
        if stale or device.cause or device.silent or self._refusal:
            run.alarms |= alarms.ANALYSIS_FAILED
        if stale and run.state == FLOWING:
            run.state = DISTURBED

    def details(self) -> "list[tuple[str, float]]":
        return [("analysis_age_s", self._age_ms / 1000)]

    def _adopt(self, composition: "dict[str, float]") -> None:
        given, self._refusal = self._given, ""
        if any(abs(composition[x] - given.get(x, 0.0)) > _LEAST_CHANGE for x in composition):
            try:
                self._context.gases.analyse(self._run, composition, keep=not self._save_ms)
            except ValueError as error:
                self._refusal = cause_of(error)
                self._log("the analysis " + self._refusal)
                return
            self._given = composition
            self._save_ms = self._save_ms or _SAVE_MS
        self._age_ms = 0

    def _log(self, cause: str) -> None:
        if not self._log_ms:
            self._log_ms = _LOG_MS
            self._context.log(codes.ANALYSIS_REJECTED, self._run, *code_and_text(cause))
