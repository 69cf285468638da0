"""One verdict on the downloads of a board and of those that replaced it."""

from pathlib import Path

from flowctl.billing.records import known_devices, verification
from flowctl.billing.records.findings import at
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.succession import Succession
from flowctl.billing.records.verification import Scope, Verdict


def verdict_on(
    history: Folder,
    key_files: tuple[Path, ...],
    keyless: bool,
    fingerprints: list[str],
    scope: Scope,
) -> Verdict:
    """If any key is named, each board's must be: by the user, or by a later board's signed log."""
    named = [known_devices.typed(each) for each in fingerprints]
    vouched: list[str] = []
    verdicts = []
    for folder in reversed(history.boards):
        signer = verification.signer_of(folder)
        expected = next((x for x in (*named, *vouched) if signer.startswith(x)), None)
        own = _scope_on(history, folder, scope)
        verdict = verification.verdict_on(
            folder, key_files, keyless, expected or next(iter(named), None), own
        )
        vouched += verdict.earlier_keys if verdict.key_confirmed else ()
        verdicts.append((folder, verdict))
    return _merged(verdicts) if len(verdicts) > 1 else verdicts[0][1]


def _scope_on(history: Folder, folder: Folder, scope: Scope) -> Scope:
    if not isinstance(history, Succession):
        return scope
    numbers = [history.numbers_on(folder, *each) for each in enumerate(scope.numbers)]
    return Scope(numbers, scope.configurations | set(history.configurations.sources.values()))


def _merged(verdicts: list[tuple[Folder, Verdict]]) -> Verdict:
    """The newest board's comes first, and gives the fingerprint and the time."""
    each = [verdict for _, verdict in verdicts]
    return Verdict(
        records=sum(x.records for x in each),
        signed=all(x.signed for x in each),
        problems=[at(folder.path, text) for folder, x in verdicts for text in x.problems],
        notes=[at(folder.path, text) for folder, x in verdicts for text in x.notes],
        file_problems=[at(folder.path, y) for folder, x in verdicts for y in x.file_problems],
        fingerprint=each[0].fingerprint,
        other_boards=list(dict.fromkeys(x.fingerprint for x in each[:0:-1] if x.fingerprint)),
        key_known=all(x.key_known or not x.fingerprint for x in each),
        shared_key=any(x.shared_key for x in each),
        as_of=each[0].as_of,
        complete=all(x.complete for x in each),
        settings_proved=all(x.settings_proved for x in each),
        logs_proved=all(x.logs_proved for x in each),
    )
