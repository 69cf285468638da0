"""The raw inputs, the state of communication, and the device's identity."""

from flowcomputer import VERSION
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import Listing, in_groups, item, wrapped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.panel.page import Origin

_UNITS = {"mA": "%.3f", "ohm": "%.3f", "Hz": "%.1f"}  # with the form of a reading


def open_page(menu: "Page", name: str) -> Listing:
    items = {"raw_inputs": _raw_inputs, "links": _links, "about": _about}[name]
    return Listing(menu, text.label(name), lambda: items(menu.home))


def _raw_inputs(home: "Origin") -> "Items":
    """As the terminals have them, before any calibration."""
    carrier = home.station.carrier
    for name in carrier.missing():
        yield item("⚠ " + text.label("parts." + name, name), text.label("is_missing"))
    readings = carrier.raw_inputs()
    for name, value, unit in readings:
        if value is None:
            yield item(name, text.label("no_reading"))
        elif unit:
            yield item(name, _UNITS[unit] % value + " " + text.label("raw." + unit))
        else:
            yield item(name, text.label("contact_closed" if value else "contact_open"))
    if not readings:
        yield wrapped(text.label("no_inputs"))


def _links(home: "Origin") -> "Items":
    line = home.station.settings.get("port")
    for title, port in (("RS-485", home.ports.rs485), ("USB", home.ports.usb)):
        if port is None:
            continue
        rows = [text.heading("─ " + title)]
        if line and port is home.ports.rs485:
            form = "%d 8%s%d" % (line["baud"], line["parity"][0].upper(), line["stop_bits"])
            rows += item("%s %d" % (text.label("address"), line["address"]), form)
        counts = (port.requests, port.exceptions, port.bad_frames)
        for name, count in zip(("requests", "exceptions", "bad_frames"), counts):
            yield None
            rows += item(text.label(name), str(count))
        yield rows
    for name, requests, failures, ok in home.station.inputs.links():
        rows = [text.heading("─ " + name, "✓" if ok else "⚠")]
        rows += item(text.label("requests"), str(requests))
        yield rows + item(text.label("failures"), str(failures))


def _about(home: "Origin") -> "Items":
    station = home.station
    yield item(text.label("version"), VERSION)
    yield [text.label("fingerprint")] + (in_groups(station.storage.signer.fingerprint) or [" ---"])
    yield item(text.label("serial"), station.carrier.serial_number().hex())
    yield [text.label("digest")] + in_groups(station.firmware, 8)
    yield item(text.label("configuration"), station.storage.ledger.notes.config or "---")
    yield item(text.label("seal"), text.label("closed" if station.sealed else "open"))
    yield item(text.label("board"), station.board)
    yield item("", station.settings.get("site", {}).get("name", ""))
    yield item("", text.moment(station.storage.journal.local(station.storage.clock.now())))
