"""`flowctl bench-test`: verifies the computer itself against a calibrator."""

import contextlib
import queue
import signal
import sys
import tempfile
import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flowcomputer.ports.operations import BENCH_SILENCE_S
from flowctl import device, documents
from flowctl.commands import _documents
from flowctl.commands._login import PASSWORD_FILE, logged_in
from flowctl.commands._port import port_options
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.text.locales import Locale, spoken

if TYPE_CHECKING:
    from flowctl.metrology.bench.sitting import Step

_ANSWERS = {
    "y": True,
    "yes": True,
    "д": True,
    "да": True,
    "n": False,
    "no": False,
    "н": False,
    "нет": False,
}


@click.command()
@port_options()
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The document: .html, .pdf or .xlsx.",
)
@click.option("--calibrator", default="", metavar="TEXT", help="Its model, number and certificate.")
@click.option(
    "--run", "runs", multiple=True, metavar="NAME", help="Check the flow of only this run."
)
@click.option(
    "--minutes",
    type=click.FloatRange(0.25, 120),
    default=5,
    show_default=True,
    help="How long a total and the clock are timed.",
)
@click.option(
    "--input-limit",
    type=click.FloatRange(0.001, 1),
    default=0.05,
    show_default=True,
    metavar="PERCENT",
    help="Of a loop's span.",
)
@click.option(
    "--password-file", type=PASSWORD_FILE, help="Its first line is the engineer's password."
)
@_documents.language_option
def command(
    out: Path,
    calibrator: str,
    runs: tuple[str, ...],
    minutes: float,
    input_limit: float,
    password_file: Path | None,
    language: str | None,
    **port: Any,
) -> None:
    """Test the computer against a calibrator, step by step, and write the protocol.

    Meanwhile the device is in maintenance. The exit status is 1 if it fails.
    """
    from flowctl.metrology.bench import procedure, protocol  # slow to import

    documents.format_of(out)
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("ab") if out.exists() else tempfile.TemporaryFile(dir=out.parent):
        pass  # an hour's work must not end at a file that cannot be written
    log_in = partial(logged_in, role="engineer", password_file=password_file)
    options = procedure.Options(runs, 60 * minutes, input_limit)
    terminal = Terminal()
    if threading.current_thread() is threading.main_thread():
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.get_current_context().call_on_close(lambda: signal.signal(signal.SIGTERM, before))
    try:
        result = procedure.run(
            port["port"], partial(device.connect, **port), log_in, terminal, options
        )
    except BaseException:
        if terminal.begun:
            message = _(
                "The test was cut short. Disconnect the calibrator: the device meters again now, "
                "or after {seconds} s if it cannot be reached."
            )
            click.echo(message.format(seconds=BENCH_SILENCE_S), err=True)
        raise
    _documents.save(out, protocol.document(result, Locale(language or result.language), calibrator))
    for each in result.untested:
        click.echo(f"{_('Not tested:')} {each.shown(spoken())}")
    if not result.passed:
        causes = (f"\n  {each.shown(spoken())}" for each in result.causes)
        raise FlowctlError(_("the bench test FAILED:") + "".join(causes))
    click.echo(_("The bench test passed."))


class Terminal:
    """A verifier who reads standard error, and types a line for each step."""

    def __init__(self) -> None:
        self.begun = False
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._waiting = ""

    def ask(self, step: "Step") -> None:
        self.begun, self._step = True, step
        prompt = _("{question} (y/n)") if step.is_question else _("{instruction}, then press Enter")
        click.echo(prompt.format(question=step.text, instruction=step.text), err=True)
        threading.Thread(target=lambda: self._lines.put(sys.stdin.readline()), daemon=True).start()

    def answer(self) -> bool | None:
        with contextlib.suppress(queue.Empty):
            if not (line := self._lines.get(timeout=0.05)):
                raise InputError(
                    _("the input has ended, and the test needs an answer at each step")
                )
            found = _ANSWERS.get(line.strip().lower()) if self._step.is_question else True
            if found is None:
                self.ask(self._step)
            return found
        return None

    def progress(self, text: str, share: float) -> None:
        if self._waiting != text:
            click.echo(text, err=True)
        self._waiting = text
        if sys.stderr.isatty():
            click.echo(f"\r{share:.0%}", err=True, nl=share >= 1)
