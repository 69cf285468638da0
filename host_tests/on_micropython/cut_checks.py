"""What a start must find after a power cut."""

from hashlib import sha256

HOUR = 3600
MIDNIGHT = 1769893200  # 1 February 2026 at UTC+3, where an hour, a day and a month end
FLOW = 930.01575  # m3/h at 12 mA on both inputs, from examples/station_expected.csv
DRIVE = 1.25e6 / 273.15**0.5
VC, FLOW_TIME = 1, 13
ARCHIVES = ("hourly", "daily", "monthly", "events", "alarms")
CHANGE = {"site.atmospheric_pressure": "98700.0", "run.line1.pressure.substitute": "1100000.0"}
BAD_NEWS = [
    "records_lost",
    "totals_restored",
    "totals_lost",
    "exception",
    "key_restored",
    "fram_replaced",
]


def check_archives(computer, history):
    """Nothing is lost, torn or doubled, and each chain is whole. Returns their records."""
    from flowcomputer.records import frames, notes

    records = []
    for index, name in enumerate(ARCHIVES):
        data = computer.archive(name, 3)
        found = list(frames.scan(data))
        assert b"".join(found) == data, name + " has a half-written record"
        assert history[index][-200:] in data, name + " has lost a record"
        for before, after in zip(found, found[1:]):
            assert frames.number_of(after) == frames.number_of(before) + 1
            assert after[13:17] == frames.link_to(before)
        chain = None
        for frame in found:
            if frames.format_of(frame) == 2:
                assert frames.anchor_of(frame) in ((chain, b"") if chain else (frame[18:50],))
                chain = sha256((chain or frame[18:50]) + frame).digest()
        head = computer.station.storage.ledger.notes.heads[index]
        assert head[notes.LAST] == (frames.number_of(found[-1]) if found else 0), (name, head)
        assert chain is None or chain.hex() == head[notes.CHAIN], name + " has a broken chain"
        records.append(found)
    return records


def check_signing(computer, events):
    from flowcomputer import files, signing
    from flowcomputer.records import codes

    storage = computer.station.storage
    keys = [event[4] for event in events if event[0] == codes.SIGNING_KEY]
    assert len(set(keys)) == len(keys) and keys[-1] == storage.signer.public_key().hex()
    first, second = (files.read_checked(path) for path in signing.SIGNING_FILES)
    assert first and first == second
    assert storage.ledger.notes.stated == storage.journal.archives[1].last, "a day unsigned"


def check_periods(computer, records, went_back):
    from flowcomputer.records import counters, entries

    storage = computer.station.storage
    now = storage.clock.seconds
    for kind in range(3):
        read = [(each, list(each.entries())) for each in map(entries.Period, records[kind])]
        entries.complete(read)
        end = closing = None
        for period, (run,) in read[-6:]:
            values = run.values
            if end:
                assert period.start == end or (went_back and period.start < end), (
                    "a period is lost or doubled"
                )
                assert closing + values[VC] == run.closing[VC], "gas is lost or doubled"
            expected = FLOW * values[FLOW_TIME] / 3.6
            assert abs(values[VC] - expected) <= 5e-5 * expected + 50, "the flow time is untrue"
            drive = DRIVE * values[FLOW_TIME] / 1000
            assert abs(run.drive - drive) <= 1e-5 * drive, "a sheet is lost or doubled"
            end, closing = period.time, run.closing[VC]
        assert counters.value(storage.ledger.snapshots[kind], 0, VC) == (closing or 0)
        assert now < MIDNIGHT or (end == MIDNIGHT if kind else end >= MIDNIGHT)
        assert kind or went_back or end == now - now % HOUR


def check(computer, least, most, history):
    from flowcomputer import alarms
    from flowcomputer.config import store
    from flowcomputer.records import codes
    from flowcomputer.records.reading import Record

    station = computer.station
    ledger = station.storage.ledger
    assert least <= computer.total() <= most, "more than the cycle in progress was lost"
    assert not station.health.alarms, alarms.names(station.health.alarms, alarms.DEVICE_NAMES)
    assert not station.runs[0].alarms and not ledger.outbox

    now = station.storage.clock.seconds
    went_back = now < MIDNIGHT - 8 * HOUR
    records = check_archives(computer, history)
    check_periods(computer, records, went_back)

    events = [Record(frame).event() for frame in records[3]]
    names = [codes.EVENT_NAMES.split()[event[0]] for event in events]
    assert not [name for name in names if name in BAD_NEWS], names
    outage = [event for event in events if event[0] == codes.OUTAGE][-1]
    if outage[4] or not went_back:  # a cut just as the chip goes back leaves the end unknown
        assert int(outage[3]) < int(outage[4]) and now - int(outage[4]) < 5, "no outage is logged"
    check_signing(computer, events)

    logged = [(e[2], e[4]) for e in events if e[0] == codes.PARAMETER_CHANGED]
    changed = station.inputs.atmosphere != 99800 or station.runs[0]._pressure._substitute != 1.2e6
    methane = abs(station.gases.gases["line1"].specific_constant - 518.26) < 0.1
    if methane:
        assert len(logged) == 10 and "table_changed" in names
    else:
        assert sorted(logged) == (sorted(CHANGE.items()) if changed else []), "a change is half in"
    digests = [event[4] for event in events if event[0] == codes.CONFIGURATION_CHANGED]
    assert digests[-1:] in ([], [store.digest_of(store.CURRENT)])
    assert ledger.notes.config == store.digest_of(store.CURRENT)
