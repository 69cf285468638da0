"""What must hold between the tables of a site file."""

from flowctl import gases, units
from flowctl.gases import steam_sites
from flowctl.site import runs, wiring
from flowctl.site.tree import ROOT, Node, Settings


def check(tree: Settings) -> list[str]:
    """Raise ValueError, starting with the place, or return the warnings."""
    root = Node(ROOT, tree)
    warnings = wiring.check(root)
    for node in root.walk():
        if node.table.module in ("signal", "transmitter"):
            warnings += _check_signal(node, tree["site"]["atmospheric_pressure"])
    for name, run in tree["run"].items():
        try:
            runs.check(name, tree)
            warnings += [f'run "{name}": {warning}' for warning in gases.check_run(run, tree)]
            steam_sites.check(name, tree)
        except ValueError as error:
            raise ValueError(f'run "{name}": {error}') from None
    return warnings


def _check_signal(node: Node, atmosphere: float) -> list[str]:
    signal, quantity = node.settings, node.quantity
    if signal.get("gauge") and quantity != "pressure":
        raise ValueError(f"{node.place}gauge is for pressures only; leave it out")
    if quantity not in ("pressure", "temperature"):
        return []
    for key in ("operating", "substitute"):
        least = min(signal[key]) if key == "operating" and key in signal else signal.get(key, 1)
        if least < 0 or (least == 0 and (key == "operating" or quantity == "temperature")):
            shown = units.format(least, quantity)
            raise ValueError(f"{node.place}{key} is absolute, so {shown} is too low")
    if "range" not in signal or "operating" not in signal or "up_to" in signal:
        return []
    low, high = sorted(end + atmosphere * signal.get("gauge", 0) for end in signal["range"])
    # A gauge transmitter's range is usually named by the same round figure as the operating one.
    slack = 0.01 * (high - low)
    if low - slack <= signal["operating"][0] and signal["operating"][1] <= high + slack:
        return []
    span = f"{units.format(low, quantity)} to {units.format(high, quantity)}"
    if signal["operating"][0] >= high or signal["operating"][1] <= low:
        raise ValueError(f"{node.place}operating lies outside what the transmitter reads, {span}")
    return [f"{node.place}operating goes beyond what the transmitter reads, {span}"]
