"""flowctl's commands, run in the test's own process."""

import contextlib
import csv
import io
from unittest import mock

from click.testing import CliRunner

from flowctl import device
from flowctl.cli import main
from host_tests.support.rig_link import RigLink


def flowctl(*arguments, status=0, env=None, input=None):
    """The result of a command that ends with this status, and with no traceback."""
    result = CliRunner().invoke(main, list(map(str, arguments)), env=env, input=input)
    if not isinstance(result.exception, SystemExit | None):
        raise result.exception
    assert result.exit_code == status, result.output
    return result


def refusal(*arguments, status=2, **options):
    return flowctl(*arguments, status=status, **options).stderr


def rows_of(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def read_csv(path):
    return rows_of(path.read_text(encoding="utf-8"))


@contextlib.contextmanager
def wired_to(rig, link=None, clock=None):
    """Commands reach the rig, in its virtual time, as `--port usb` or `--port host`."""

    @contextlib.contextmanager
    def open_line(port, baud=9600, parity="none", stop_bits=1, timeout=1.0):
        yield device.Line(
            link or RigLink(rig, port), port, baud, timeout, clock or (lambda: rig.clock.us / 1e6)
        )

    with mock.patch.object(device, "open_line", open_line):
        yield
