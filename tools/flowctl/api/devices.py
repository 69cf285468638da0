"""A running device."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Unpack

from flowctl import device
from flowctl.api.arguments import File, Link, require_among
from flowctl.billing.records import crashes
from flowctl.device import clock, live, meter_index, session
from flowctl.device import selftest as testing
from flowctl.device import settings as stored
from flowctl.site import changes
from flowctl.site import load as load_site

Password = str | Callable[[device.Device], str]  # a function is called only if one is needed


@dataclass(frozen=True)
class Changed:
    """`values` has the old and the new text of each key that differed.

    `missed` has, by run, the m3 by which an entered index was ahead of the device's.
    """

    values: dict[str, tuple[str, str]]
    warnings: list[str]
    missed: dict[str, float] = field(default_factory=dict)


def status(port: str, **link: Unpack[Link]) -> dict[str, Any]:
    """Live values, totals and alarms, as `flowctl status --json` gives them."""
    with device.connect(port, **link) as computer:
        found = live.read(computer)
        if "task_failed" in found["alarms"]:
            found["exception"] = crashes.latest(computer, found["last_records"]["events"])
        return found


def selftest(port: str, **link: Unpack[Link]) -> testing.Report:
    """The board's parts and raw inputs."""
    with device.connect(port, **link) as computer:
        return testing.run(computer)


def settings(port: str, **link: Unpack[Link]) -> dict[str, Any]:
    """Every parameter by its key, in SI units."""
    with device.connect(port, **link) as computer:
        return changes.flatten(stored.read(computer))


def change(
    port: str,
    wanted: Mapping[str, str | None] | File,
    password: Password,
    role: str = "engineer",
    dry_run: bool = False,
    waiting: Callable[[], object] = lambda: None,
    warn: Callable[[list[str]], object] = lambda warnings: None,
    **link: Unpack[Link],
) -> Changed:
    """Set keys to texts such as "99.1 kPa" (None unsets one), or all that a site file has.

    It returns once the device is using them all. `waiting` is called if a gas takes a while, and
    `warn` with each group of warnings as soon as it is known.
    """
    from flowctl.device.change import send

    file = None if isinstance(wanted, Mapping) else load_site(wanted)
    with device.connect(port, **link) as computer:
        old = stored.read(computer)
        if isinstance(wanted, Mapping):
            new, warnings = changes.edited(old, wanted)
            warnings = changes.fresh(old, warnings) + meter_index.check_typed(old, new, wanted)
        elif file:
            new, warnings = file.tree, file.warnings
        values = changes.between(old, new)
        shown = old if file else meter_index.as_followed(computer, old, values)
        warn(warnings)
        if values and not dry_run:
            with _logged_in(computer, role, password) as entered:
                later = send(entered, old, values, bool(file), waiting).warnings
            missed = {} if file else meter_index.missed(computer, old, new, values)
        else:
            later, missed = changes.unused_densities(new, values), {}
    warn(later)
    return replace(_changed(old, new, warnings + later, shown), missed=missed)


def enter_gas(
    port: str,
    analysis: File,
    password: Password,
    role: str = "engineer",
    runs: Sequence[str] = (),
    sample: int | None = None,
    **link: Unpack[Link],
) -> Changed:
    """By default for every natural-gas run with no chromatograph. It returns once it is in use."""
    from flowctl.device.gas import preview, send
    from flowctl.gases import analyses

    found = analyses.read(analysis, sample)
    with device.connect(port, **link) as computer:
        previewed = preview(computer, found, runs)
        with _logged_in(computer, role, password) as entered:
            send(entered, previewed)
    return _changed(previewed.old, previewed.new, previewed.warnings)


def set_password(
    port: str, whose: str, new: str, password: Password | None = None, **link: Unpack[Link]
) -> None:
    """Of "engineer", "operator" or "panel". Without the engineer's, it takes USB and no seal."""
    require_among(whose, list(session.ROLES))
    with device.connect(port, **link) as computer:
        if password is None:
            session.set_first_password(computer, whose, new)
        else:
            with _logged_in(computer, "engineer", password) as entered:
                entered.set_password(whose, new)


def read_clock(port: str, **link: Unpack[Link]) -> datetime:
    """The device's time, in the site's zone."""
    with device.connect(port, **link) as computer:
        return clock.read(computer).time


def set_clock(
    port: str, password: Password, role: str = "engineer", **link: Unpack[Link]
) -> list[str]:
    """To the PC's time. Returns warnings."""
    with device.connect(port, **link) as computer, _logged_in(computer, role, password) as entered:
        return clock.set_time(entered)


def _logged_in(
    computer: device.Device, role: str, password: Password
) -> AbstractContextManager[session.Session]:
    require_among(role, ("operator", "engineer"))
    return session.logged_in(computer, role, password(computer) if callable(password) else password)


def _changed(
    old: dict[str, Any],
    new: dict[str, Any],
    warnings: list[str],
    shown: dict[str, Any] | None = None,
) -> Changed:
    """`shown` has the old values, where they are not the settings' own."""
    before = changes.flatten(shown or old)
    values = {
        key: (changes.shown(new, key, before.get(key)), changes.shown(new, key, value))
        for key, value in changes.between(old, new).items()
    }
    return Changed(values, warnings)
