"""Whether the key that signed a folder is the device's. The folder itself cannot say."""

from dataclasses import dataclass

from flowctl.billing.records import known_devices
from flowctl.billing.records.chains import Chains
from flowctl.billing.records.findings import Text
from flowctl.billing.records.folder import Folder
from flowctl.i18n import N_
from flowctl.remedies import Remedy


@dataclass(frozen=True)
class Standing:
    """`confirmed` is for a key that the user or the device named."""

    confirmed: bool = False
    problem: str = ""
    note: str = ""


def confirmed_keys(serial: str) -> set[str]:
    known = known_devices.fingerprints(serial)
    return {name for name, source in known.items() if source != known_devices.FOLDER}


def standing(folder: Folder, found: str, expected: str | None) -> Standing:
    """Of the key `found`, which signed the newest statement. The user has named `expected`."""
    assert folder.statement
    serial = folder.statement.serial
    if expected and not found.startswith(expected):
        text = N_("the folder is signed with the key {found}, and not with {expected}")
        return Standing(problem=Text(text, found=found, expected=expected))
    if (until := known_devices.retirements(serial).get(found)) is not None:
        return _of_retired(folder, found, until)
    confirmed, known = confirmed_keys(serial), known_devices.fingerprints(serial)
    if expected or found in confirmed:
        return Standing(confirmed=True)
    if confirmed or (known and found not in known):
        text = N_(
            "the folder is signed with the key {found}, but this PC knows device {serial} by "
            "{known}; if the device has a new key, give the fingerprint on its display with "
            "--fingerprint"
        )
        last = [name for name in known if name in confirmed or not confirmed][-1]
        return Standing(problem=Text(text, found=found, serial=serial, known=last))
    text = N_("this PC has the key {found} only from a folder; {remedy}")
    return Standing(note=Text(text, found=found, remedy=Remedy.CONFIRM_KEY))


def learn_retirements(folder: Folder, chains: Chains | None = None) -> None:
    """From the changes of key that a confirmed key has signed."""
    assert folder.statement
    chains, serial = chains or Chains(folder, set()), folder.statement.serial
    if chains.signer in confirmed_keys(serial) - known_devices.retirements(serial).keys():
        known_devices.retire(serial, chains.retired)


def _of_retired(folder: Folder, found: str, until: int) -> Standing:
    assert folder.statement
    times = [time for shelf in folder.records for time in shelf.times.values()]
    values = {"found": found, "time": folder.zone.local(until).isoformat()}
    if max([folder.statement.time, *times]) > until:
        text = N_(
            "the folder is signed with the key {found}, and goes on after {time}, when the device "
            "gave that key up"
        )
        return Standing(problem=Text(text, **values))
    text = N_("the device gave up the key {found} on {time}; this folder is from before then")
    return Standing(confirmed=True, note=Text(text, **values))
