"""What scripts call. docs/api.md has an example of each name; all other modules are internal.

A port is the text that `--port` takes. A date is a `date`, or text such as "2026-01" or
"2026-01-15". A failure raises `FlowctlError`, and a mistake in what was given `InputError`.
"""

from flowctl.api.arguments import Link
from flowctl.api.devices import (
    Changed,
    change,
    enter_gas,
    read_clock,
    selftest,
    set_clock,
    set_password,
    settings,
    status,
)
from flowctl.api.fleet import collect, stations, summary
from flowctl.api.folders import (
    Downloaded,
    Report,
    adjust,
    adjustments,
    audit,
    download,
    export,
    records,
    report,
    verify,
)
from flowctl.api.sites import calc, check, gas, simulate, template
from flowctl.billing.records.downloading import Progress
from flowctl.billing.records.verification import Verdict
from flowctl.errors import FlowctlError, InputError

__all__ = [
    "Changed",
    "Downloaded",
    "FlowctlError",
    "InputError",
    "Link",
    "Progress",
    "Report",
    "Verdict",
    "adjust",
    "adjustments",
    "audit",
    "calc",
    "change",
    "check",
    "collect",
    "download",
    "enter_gas",
    "export",
    "gas",
    "read_clock",
    "records",
    "report",
    "selftest",
    "set_clock",
    "set_password",
    "settings",
    "simulate",
    "stations",
    "status",
    "summary",
    "template",
    "verify",
]
