"""The public proof of format 2: each archive's chain of hashes, and the signed statements of it.

A record is vouched for when the chain runs unbroken from it to a hash that the device has signed.
The hash before it need not be trusted, for a false one leads to no signed hash.
"""

import contextlib
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from flowcomputer import signing
from flowcomputer.records import codes, frames, statement
from flowctl.billing.records import model
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Event, Statement


@dataclass
class Doubts:
    """Record numbers."""

    forged: set[int] = field(default_factory=set)  # the chain shows that they were changed
    unproved: set[int] = field(default_factory=set)  # it is broken between them and any signature


def is_signed(said: Statement, public_key: bytes) -> bool:
    if said.format < 2:
        return False
    parsed = statement.parse(said.data)
    halves = (int.from_bytes(parsed.signature[at : at + 32]) for at in (0, 32))
    try:
        key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), b"\x04" + public_key)
        message = statement.message(public_key, parsed.body)
        key.verify(utils.encode_dss_signature(*halves), message, ec.ECDSA(hashes.SHA256()))
    except (InvalidSignature, ValueError):
        return False
    return True


def unanchored(folder: Folder, archive: int) -> range:
    """The records at the start of an archive whose chain begins in one that the folder lacks.

    A new processor finds such records waiting in the FRAM. Nothing that it signs can prove them.
    """
    held = folder.records[archive].frames
    first = stop = min(held, default=1)
    while first > 1 and stop in held and frames.format_of(held[stop]) > 1:
        if model.preamble(held[stop])[0]:
            break
        stop += 1
    return range(first, stop)


class Chains:
    """Believes the key that signed the newest statement. Whose that is, is for `trust` to say.

    An earlier key is believed if a proved event names it, or if it is `also_believed`. It may have
    been stolen, so it vouches only for what no later key can: the records before a gap, which are
    dated before its successor came.
    """

    def __init__(self, folder: Folder, also_believed: set[str]) -> None:
        assert folder.statement
        self._folder, self._serial = folder, folder.statement.serial
        changes = [x for x in folder.events() if x.code == codes.SIGNING_KEY and x.format > 1]
        keys = list(folder.public_keys)
        for event in changes:
            with contextlib.suppress(ValueError):
                keys.append(bytes.fromhex(event.new))
        self._found = {signing.fingerprint(key): key for key in keys}
        self._checked: dict[tuple[bytes, str], bool] = {}
        self.statements = folder.statements()
        self.signer = next((x for x in self._found if self._is_by(folder.statement, x)), "")
        self.retired: dict[str, int] = {}  # by a proved event: each earlier key, and when
        self._earlier: dict[str, int] = {}  # those and the others, with the latest that they served
        for event in reversed(changes):
            if event.old not in ("", self.signer) and self._is_proved(event):
                # The clock may have shown a later date before then.
                latest = max(x.time for x in folder.events() if x.number <= event.number)
                self.retired[event.old] = self._earlier[event.old] = latest
        for name in also_believed & self._found.keys() - {self.signer, *self.retired}:
            self._earlier[name] = min(
                (x.time for x in self.statements if self._is_by(x, self.signer)), default=0
            )

    def is_signed(self, said: Statement) -> bool:
        return any(self._is_by(said, name) for name in (self.signer, *self._earlier))

    def doubts(self, archive: int, wanted: list[int]) -> Doubts:
        """Of these records of format 2, which are in order."""
        found, shelf = Doubts(), self._folder.records[archive]
        heads: dict[int, list[Statement]] = {}
        for said in self.statements:
            heads.setdefault(said.lasts[archive], []).append(said)
        done = 0
        for number in wanted:
            if number > done:
                for records, sound in self._stretches(archive, heads, number):
                    done = records[-1]
                    if not sound:
                        _blame(shelf.frames, records, sound is None, found)
                    following = wanted[bisect_left(wanted, done + 1) :][:1]
                    if done >= number and following != [done + 1]:
                        break
        chosen = set(wanted)
        return Doubts(found.forged & chosen, found.unproved & chosen)

    def _stretches(
        self, archive: int, heads: dict[int, list[Statement]], first: int
    ) -> Iterator[tuple[list[int], bool | None]]:
        """The records between known hashes, from `first` on, and whether they lead to the later.

        That is None where there is nothing to compare.
        """
        shelf = self._folder.records[archive]
        numbers, held = shelf.numbers, shelf.frames

        def signed(number: int) -> list[bytes]:
            return [x.links[archive] for x in heads.get(number, ()) if self._vouches(x, archive)]

        def before(number: int) -> bytes | None:
            stated = (x.links[archive] for x in heads.get(number - 1, ()) if self.is_signed(x))
            return model.preamble(held[number])[0] or next(stated, None)

        at = bisect_left(numbers, first)
        while at and not before(numbers[at]) and frames.format_of(held[numbers[at - 1]]) > 1:
            at -= 1
        chain: bytes | None = None
        records: list[int] = []
        for place in range(at, len(numbers)):
            number = numbers[place]
            if frames.format_of(held[number]) < 2:
                continue
            if (stated := before(number)) and stated != chain:
                if records:
                    yield records, False if chain else None
                chain, records = stated, []
            records.append(number)
            chain = chain and frames.extend(chain, held[number])
            # A number that the device used up and dropped leaves the hash as it was.
            following = numbers[place + 1] if place + 1 < len(numbers) else model.MOST_RECORDS
            gap = (
                [each for each in heads if number < each < following]
                if following > number + 1
                else []
            )
            exact = signed(number)
            if chain in exact or any(chain in signed(each) for each in gap):
                yield records, True
                records = []
            elif exact:
                yield records, False if chain else None
                chain, records = exact[0], []
        if records:
            yield records, None

    def _vouches(self, said: Statement, archive: int) -> bool:
        if self._is_by(said, self.signer):
            return True
        times, last = self._folder.records[archive].times, said.lasts[archive]
        return last + 1 not in times and any(
            self._is_by(said, name) and all(times[n] <= until for n in times if n <= last)
            for name, until in self._earlier.items()
        )

    def _is_proved(self, event: Event) -> bool:
        return self.doubts(frames.EVENTS, [event.number]) == Doubts()

    def _is_by(self, said: Statement, name: str) -> bool:
        if (said.data, name) not in self._checked:
            key = self._found.get(name) if said.serial == self._serial else None
            self._checked[said.data, name] = bool(key and is_signed(said, key))
        return self._checked[said.data, name]


def _blame(held: dict[int, bytes], records: list[int], unknown: bool, found: Doubts) -> None:
    """A record's short link to the one before shows which was changed, unless it was mended."""
    link = slice(frames.HEADER_SIZE - frames.LINK_SIZE, frames.HEADER_SIZE)
    changed = {n for n in records if n + 1 in held and held[n + 1][link] != frames.link_to(held[n])}
    broken = any(number + 1 not in held for number in records[:-1]) or records[-1] + 1 not in held
    if not changed and not unknown and not broken:
        changed = set(records)
    found.forged |= changed
    found.unproved |= set(records) - changed
