"""What somebody without the device's key can do to a download folder."""

import hashlib
import json
import struct
import zlib

from cryptography.hazmat.primitives.asymmetric import ec

from flowcomputer import signing
from flowcomputer.records import frames
from flowctl.billing import report
from flowctl.billing.records import exports, model
from flowctl.billing.records.folder import Folder
from flowctl.billing.report import front
from flowctl.errors import FlowctlError
from flowctl.text.locales import Locale
from host_tests.support.downloads import put_records, records_in
from host_tests.support.long_history import public_key_of, signed

REASONS = ("skipped", "overwritten", "missing", "wanted")
# The verdict's own keys, and the time of the download.
NO_FIGURES = ("notes", "file_problems", "journal_end", "audit")


def what_it_tells(folder, period, fingerprint):
    """None if it fails, or says that it is incomplete."""
    try:
        act = report.prepare(
            Folder.existing(folder), period, None, (), fingerprint, (), False, False
        )
    except FlowctlError:
        return None
    data = report.as_json(act)
    if not (data["verified"] and data["complete"]):
        return None
    facts = [x for x in front.blocks(act, Locale()) if isinstance(x, front.Facts)]
    shown = {label: text for label, text in facts[0].rows if not label.startswith("Verification")}
    return {key: data[key] for key in data if key not in NO_FIGURES}, act.events, shown


def mended(frame):
    return frame[:-2] + struct.pack("<H", zlib.crc32(frame[:-2]) & 0xFFFF)


def edited(frame):
    """A second later, with a sound checksum."""
    return mended(frame[:8] + bytes((frame[8] ^ 1,)) + frame[9:])


def rechained(records):
    """As a forger would, who mends every link and every stored hash. Also gives the last hash."""
    result, chain = [], model.preamble(records[0])[0]
    for frame in records:
        link = frames.link_to(result[-1]) if result else frame[13:17]
        anchor = chain if model.preamble(frame)[0] else b""
        result.append(mended(frame[:13] + link + frame[17:18] + anchor + frame[18 + len(anchor) :]))
        chain = frames.extend(chain, result[-1])
    return result, chain


def signed_again(folder, key=None, day=0):
    """With a day changed, and a key of the forger's own."""
    key, forged = key or ec.generate_private_key(ec.SECP256R1()), Folder.existing(folder)
    said, heads = forged.statement, []
    for archive, name in enumerate(frames.ARCHIVES):
        records = records_in(folder, name)
        if archive == frames.DAILY:
            records[day] = edited(records[day])
        records, chain = rechained(records) if records else ([], said.links[archive])
        put_records(folder, name, records)
        heads.append((said.firsts[archive], said.lasts[archive], chain))
    forged = Folder.existing(folder)
    data = signed(key, said.time, said.serial, said.configuration, heads)
    forged.statement, forged.witnesses = model.Statement.of(data), []
    forged.public_keys = [public_key_of(key)]
    exports.export(forged)
    return signing.fingerprint(public_key_of(key))


def index_of(folder):
    index = json.loads((folder / "raw" / "index.json").read_bytes())
    del index["checksum"]
    return index


def put_index(folder, index):
    """With a sound checksum, which needs no secret."""
    checksum = hashlib.sha256(json.dumps(index).encode()).hexdigest()
    text = json.dumps({**index, "checksum": checksum}, indent=1) + "\n"
    (folder / "raw" / "index.json").write_bytes(text.encode())


def remove(folder, name, places, reason, **dates):
    """Takes records out, and has the index excuse that."""
    records, index = records_in(folder, name), index_of(folder)
    numbers = [frames.number_of(each) for each in records[places]]
    del records[places]
    put_records(folder, name, records)
    index["absent"][name] += [[number, number, reason] for number in numbers]
    index["exports"] |= dates
    put_index(folder, index)


class Forger:
    """Each public method is one step, chosen and aimed by `chance`."""

    def __init__(self, folder, chance):
        self._folder, self._chance = folder, chance
        self._true_keys = index_of(folder)["public_keys"]
        self._key = ec.derive_private_key(chance.getrandbits(200) + 1, ec.SECP256R1())

    def change_a_byte(self):
        path = self._file()
        data = bytearray(path.read_bytes())
        data[self._chance.randrange(len(data))] ^= 1 << self._chance.randrange(8)
        path.write_bytes(data)

    def delete_a_file(self):
        self._file().unlink()

    def swap_files(self):
        one, other = self._file(), self._file()
        ones, others = one.read_bytes(), other.read_bytes()
        one.write_bytes(others)
        other.write_bytes(ones)

    def change_a_record(self):
        name, records, at = self._record()
        frame = bytearray(records[at])
        frame[self._chance.randrange(1, len(frame) - 2)] ^= 1 << self._chance.randrange(8)
        records[at] = mended(bytes(frame))
        put_records(self._folder, name, self._chance.choice([records, rechained(records)[0]]))

    def redate_a_record(self):
        name, records, at = self._record()
        time = struct.unpack_from("<I", records[at], 8)[0] + self._chance.randint(-40, 40) * 86400
        records[at] = mended(records[at][:8] + struct.pack("<I", time) + records[at][12:])
        put_records(self._folder, name, records)

    def swap_records(self):
        """Their numbers stay in order."""
        name, records, at = self._record()
        other = self._chance.randrange(len(records))
        for place, frame in ((at, records[other]), (other, records[at])):
            records[place] = mended(frame[:4] + records[place][4:8] + frame[8:])
        put_records(self._folder, name, records)

    def remove_records(self):
        name, _, at = self._record()
        places = self._chance.choice([slice(at, at + 1), slice(at + 1), slice(at, None)])
        remove(self._folder, name, places, self._chance.choice(REASONS[:2]), **self._dates())

    def remove_the_logs(self):
        reason, dates = self._chance.choice(REASONS), self._dates()
        for name in self._chance.choice([["events"], ["alarms"], ["events", "alarms"]]):
            remove(self._folder, name, slice(None), reason, **dates)

    def drop_old_settings(self):
        index = index_of(self._folder)
        for path in self._folder.glob("*/????????.*"):
            if path.stem != index["device"]["configuration"]:
                path.unlink()

    def change_the_index(self):
        index, chance = index_of(self._folder), self._chance
        digests = [path.stem for path in sorted(self._folder.glob("raw/*.config"))]
        key, value = chance.choice(
            [
                *((key, "0" * 16) for key in ("serial", "site", "version", "digest", "key")),
                ("configuration", chance.choice(digests)),
                ("utc_offset", 3600 * chance.randint(-12, 12)),
            ]
        )
        index["device"][key] = value
        index["witnesses"] = index["witnesses"][: chance.randint(0, 3)]
        index["exports"] |= self._dates()
        put_index(self._folder, index)

    def go_back(self):
        """To an earlier statement of the device's own, and what it covers."""
        folder = Folder.existing(self._folder)
        folder.statement = said = self._chance.choice(folder.statements())
        folder.witnesses = [x for x in folder.witnesses if x.time < said.time]
        folder.identity["configuration"] = said.configuration[:8]
        for shelf, last in zip(folder.records, said.lasts, strict=True):
            for number in shelf.within(range(last + 1, model.MOST_RECORDS)):
                del shelf[number]
        folder.save()

    def sign_again(self):
        signed_again(self._folder, self._key, self._chance.randrange(5))

    def add_a_witness(self):
        """Of the records as they now are, which says too that all earlier ones are gone."""
        index, heads = index_of(self._folder), []
        for name in frames.ARCHIVES:
            records = records_in(self._folder, name)
            numbers = [frames.number_of(records[at]) for at in (0, -1)]
            heads.append((*numbers, rechained(records)[1]))
        said = signed(self._key, 0, index["device"]["serial"], "", heads)
        index["witnesses"].append(said.hex())
        index["public_keys"].insert(0, public_key_of(self._key).hex())
        put_index(self._folder, index)

    def list_both_keys(self):
        keys = [public_key_of(self._key).hex(), *self._true_keys]
        put_index(self._folder, index_of(self._folder) | {"public_keys": keys})

    def _file(self):
        found = (path for path in sorted(self._folder.rglob("*.*")) if path.stat().st_size)
        return self._chance.choice(list(found))

    def _record(self):
        name = self._chance.choice(frames.ARCHIVES)
        records = records_in(self._folder, name)
        return name, records, self._chance.randrange(len(records))

    def _dates(self):
        times = [None, 1, 1769900000 + self._chance.randrange(32 * 86400), 4_000_000_000]
        return {"since": self._chance.choice(times), "until": self._chance.choice(times)}
