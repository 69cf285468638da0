"""What sending a site file would change, in the words of the editor's form."""

from dataclasses import replace
from typing import Any

from flowctl.device.flash_plan import Change, Plan
from flowctl.i18n import _
from flowctl.site import changes, find
from flowctl.site.restating import restated
from flowctl.site.tree import Settings
from flowctl.ui import labels


def of(plan: Plan, wanted: Settings) -> list[Change]:
    """Each `key` is then the labels that lead to its setting."""
    worded = (_worded(each, plan.present or {}, wanted) for each in plan.changes)
    return [replace(each, key=labels.path(each.key)) for each in worded]


def _worded(change: Change, old: Settings, new: Settings) -> Change:
    key = change.key
    if key == "run":  # their order
        return change
    was, now = (changes.flatten(tree).get(key) for tree in (old, new))
    if was is None and now is None:  # a whole run, told by its type
        types = (tree["run"].get(key.removeprefix("run."), {}).get("type") for tree in (old, new))
        before, after = (labels.label(each) if each else _("(none)") for each in types)
        return replace(change, old=before, new=after)

    def shown(tree: Settings, value: Any) -> str:
        return _("(none)") if value is None else labels.value(*find(tree, key), value)

    kept = change.restated and shown(new, restated(key, was, old, new))
    if isinstance(was, dict) and isinstance(now, dict):
        differing = [name for name in was | now if was.get(name) != now.get(name)]
        was, now = ({name: each.get(name, 0) for name in differing} for each in (was, now))
    return replace(change, old=shown(old, was), new=shown(new, now), restated=kept)
