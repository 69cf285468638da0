"""The state of communication, and the device's identity."""

from flowcomputer import VERSION
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import Listing, item

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.home import Home
    from flowcomputer.panel.menus.pages import Items, Page


def open_page(menu: "Page", name: str) -> Listing:
    items = _links if name == "links" else _about
    return Listing(menu, text.label(name), lambda: items(menu.home))


def _links(home: "Home") -> "Items":
    line = home.station.settings.get("port")
    for title, port in (("RS-485", home.ports.rs485), ("USB", home.ports.usb)):
        rows = [text.heading("─ " + title)]
        if line and port is home.ports.rs485:
            form = "%d 8%s%d" % (line["baud"], line["parity"][0].upper(), line["stop_bits"])
            rows += item("%s %d" % (text.label("address"), line["address"]), form)
        for name in ("requests", "exceptions", "bad_frames"):
            yield None
            rows += item(text.label(name), str(getattr(port, name)))
        yield rows
    for name, requests, failures, ok in home.station.inputs.links():
        rows = [text.heading("─ " + name, "✓" if ok else "⚠")]
        rows += item(text.label("requests"), str(requests))
        yield rows + item(text.label("failures"), str(failures))


def _about(home: "Home") -> "Items":
    station = home.station
    yield item(text.label("version"), VERSION)
    groups = [station.firmware[at : at + 8] for at in range(0, len(station.firmware), 8)]
    rows = ["  " + " ".join(groups[at : at + 2]) for at in range(0, len(groups), 2)]
    yield [text.label("digest")] + rows
    yield item(text.label("configuration"), station.books.ledger.notes.get("config") or "---")
    yield item(text.label("seal"), text.label("closed" if station.sealed else "open"))
    yield item(text.label("board"), station.board)
    yield item(text.label("serial"), station.carrier.serial_number().hex())
    yield item("", station.settings.get("site", {}).get("name", ""))
    yield item("", text.moment(station.books.clock.now() + station.books.journal.offset))
