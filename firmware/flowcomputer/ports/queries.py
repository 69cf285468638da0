"""The mailbox operations that anybody may use, for they change nothing."""

import json
import struct

from flowcomputer import VERSION, features, heap, reasons
from flowcomputer.config import store
from flowcomputer.ports import operations
from flowcomputer.ports.operations import run_at, unpack
from flowcomputer.records import kinds
from flowcomputer.refusal import code_and_text, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from flowcomputer.config.editor import Editor
    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Board
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.ports.bench import Tested
    from flowcomputer.records.storage import Storage
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.runs.gases import Gases

    class Queried(Tested, Protocol):
        """What the queries ask of the station."""

        board: str
        storage: Storage
        carrier: Board
        editor: Editor
        firmware: str
        gases: Gases
        inputs: Inputs
        runs: list[BaseRun]
        settings: Settings


def answer(station: "Queried", code: int, payload: bytes) -> bytes:
    """Raises ValueError with the cause of a refusal."""
    if operations.LOCATE <= code <= operations.PENDING:
        from flowcomputer.ports import fetching

        return fetching.answer(station.storage, code, payload)
    if features.BENCH_TEST and code == operations.BENCH_STEP:
        from flowcomputer.ports import bench

        return bench.answer(station, payload)
    if code not in _QUERIES:
        raise refusal(reasons.UNKNOWN_OPERATION)
    try:
        return _QUERIES[code](station, payload)
    except OSError:
        raise refusal(reasons.FLASH_UNREADABLE)


def _identify(station: "Queried", payload: bytes) -> bytes:
    journal, notes = station.storage.journal, station.storage.ledger.notes
    identity = {
        "version": VERSION,
        "digest": station.firmware,
        "serial": station.carrier.serial_number().hex(),
        "board": station.board,
        "site": station.settings["site"]["name"] if station.settings else "",
        "configuration": notes.config,
        "key": notes.key,
        "utc_offset": journal.offset_at(journal.clock.seconds),
        "runs": [run.name for run in station.runs],
        "roles": sorted(int(role) for role in notes.secrets),
        "acknowledged": notes.acknowledged,
        "links": station.inputs.links(),
        "free_heap": heap.free,
        "protocol": operations.PROTOCOL,
        "fingerprint": station.storage.signer.fingerprint,
        "missing": station.carrier.missing(),
        "keeps_time": station.carrier.rtc is not None,
        "preparing": station.editor.busy() or station.gases.on_trial or station.gases.preparing(),
        "refusal": code_and_text(station.editor.refusal)[1],
        "unusable": {run: code_and_text(x)[1] for run, x in station.gases.refusals.items()},
    }
    if features.SUMMER_TIME and notes.zone:
        identity["time_zone"] = notes.zone
    if features.BENCH_TEST:
        identity["bench_test"] = True
    return json.dumps(identity).encode()


def _details(station: "Queried", payload: bytes) -> bytes:
    details = run_at(station, *unpack(">B", payload)).all_details()
    numbers = struct.pack(">B%df" % len(details), len(details), *[each[1] for each in details])
    return numbers + " ".join(each[0] for each in details).encode()


def _statement(station: "Queried", payload: bytes) -> bytes:
    raise refusal(reasons.LATER_RECORDS)


def _public_key(station: "Queried", payload: bytes) -> bytes:
    signer = station.storage.signer
    key = signer.public_key()
    if not key and not signer.busy():
        raise refusal(reasons.KEY_FAILED)
    return key or b""


def _sign(station: "Queried", payload: bytes) -> bytes:
    return struct.pack(">I", station.storage.signer.ask())


def _signed_statement(station: "Queried", payload: bytes) -> bytes:
    return station.storage.signer.result(*unpack(">I", payload)) or b""


def _configuration(station: "Queried", payload: bytes) -> bytes:
    path = store.CURRENT
    if payload[6:] == b"entered":
        path, payload = store.ENTERED, payload[:6]
    offset, size = unpack(">IH", payload)
    if not offset:
        station.editor.inspect(store.CURRENT)  # the PC sees any damage too, and asks again
    with open(path, "rb") as file:
        file.seek(min(offset, file.seek(0, 2)))
        return file.read(min(size, operations.LONGEST_READ))


def _calculate(station: "Queried", payload: bytes) -> bytes:
    run = run_at(station, *unpack(">B", payload[:1]))
    layout = operations.CONDITIONS + "f" * (run.kind == kinds.DIFFERENTIAL_RUN)
    conditions = unpack(layout, payload)[1:]
    if not (0 <= conditions[0] < 1e9 and 1 < conditions[1] < 1e4 and abs(conditions[-1]) < 1e9):
        raise refusal(reasons.IMPOSSIBLE_CONDITIONS)
    values, active = run.calculate(*conditions)
    return struct.pack(operations.CALCULATED, *(values + [active]))


def _raw(station: "Queried", payload: bytes) -> bytes:
    channel = station.inputs.channels.get(payload.decode())
    if channel is None:
        raise refusal(reasons.INPUT_UNUSED)
    if channel.fault or channel.taken is None:
        raise refusal(reasons.NO_READING)
    return struct.pack(">f", channel.value)


def _captured(station: "Queried", payload: bytes) -> bytes:
    from flowcomputer.runs.proving import capture_of

    return capture_of(run_at(station, *unpack(">B", payload))).report()


def _survey(station: "Queried", payload: bytes) -> bytes:
    carrier = station.carrier
    found = {"parts": carrier.parts(), "inputs": carrier.raw_inputs()}
    return json.dumps(dict(found, links=station.inputs.links())).encode()


_QUERIES = {
    operations.IDENTIFY: _identify,
    operations.DETAILS: _details,
    operations.STATEMENT: _statement,
    operations.CONFIGURATION: _configuration,
    operations.CALCULATE: _calculate,
    operations.RAW: _raw,
    operations.CAPTURED: _captured,
    operations.SURVEY: _survey,
    operations.PUBLIC_KEY: _public_key,
    operations.SIGN: _sign,
    operations.SIGNED_STATEMENT: _signed_statement,
}
