"""A setting's place in the site file, as a report prints it."""

from flowctl.site.key_names import word as word
from flowctl.text.locales import Locale

_COLLECTIONS = ("run", "chromatograph", "calibration", "extra", "output")


def path(dotted: str, t: Locale) -> str:
    """Such as `Run “line1”: pressure, substitute value`. Names that users gave stay as typed."""
    if dotted == "run":
        return t._("Order of the runs")
    steps, words = dotted.removeprefix("site.").split("."), []
    while steps:
        step = steps.pop(0)
        if step in _COLLECTIONS and steps:
            words.append(word(step, t) + " " + t._("“{name}”").format(name=steps.pop(0)))
        else:
            words.append(t._("point {step}").format(step=step) if step.isdigit() else word(step, t))
    text = words[0] + ": " * (len(words) > 1) + ", ".join(words[1:])
    return text[:1].upper() + text[1:]
