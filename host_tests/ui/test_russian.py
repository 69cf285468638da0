"""Every page in Russian, with mistakes and alarms showing, has no English word."""

import io
import re
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import flask
import pytest

from flowctl import i18n
from flowctl.billing.adjustments import entries
from flowctl.fleet.stations import Station
from flowctl.sim import inputs
from flowctl.site import starters
from flowctl.ui import labels, papers
from host_tests.support.commands import wired_to
from host_tests.support.page_tour import PASSPORTS
from host_tests.support.pages import Visitor
from host_tests.support.rig import Rig
from host_tests.support.station import hurry

EXAMPLES = Path(__file__).parents[2] / "examples"
ENGINEER = {"role": "engineer", "password": "длинный пароль"}
MISTAKES = [('MPa"', 'кг"'), (' C"', '"'), ('"AI1"', '"AI99"'), ("\nrange", "\n# range")]
# Names of products and formats, and symbols that Russian papers print in Latin letters too.
ALLOWED = {
    *("English", "Excel", "Word", "PDF", "CSV", "JSON", "zip", "Pico", "MicroPython", "Modbus"),
    *("Enron", "HART", "SCADA", "USB", "RS", "FRAM", "PIN", "OK", "ISO", "UTC", "Cd", "Re"),
    *("CTL", "CPL", "IAPWS", "DN", "Gmax", "K_M", "Rf", "Ra"),
}
# What must be typed or found just so: commands, ports, a password, files, boards and choices.
_LITERAL = re.compile(
    r"flowctl( ui| calibrate)?|\[calibration\.\w+\]|tcp://|Europe/Berlin|\busb\b|«simulator»|«raw»|/(tmp|dev)/\S+"
    r"|[\w.]+\.(py|toml|csv|html|pdf|xlsx)|pico2?(-modules)?|\b[A-D]{4}\b|единицей mA"
)
# Letters beside a digit or an underscore are a terminal's name, a formula or a serial number.
_WORD = re.compile(r"(?<![A-Za-z\d])[A-Za-z][A-Za-z_]+(?![A-Za-z_]*\d)")
_UNREAD = ("script", "style", "code", "textarea", "article", "title")  # "article" is the manual


class Text(HTMLParser):
    """What a reader sees or hears, and the addresses to which a page leads."""

    def __init__(self, page):
        super().__init__()
        self.parts, self.links, self._unread = [], [], 0
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self._unread += tag in _UNREAD
        if not self._unread:
            self.parts += [found.get(key) or "" for key in ("placeholder", "aria-label", "alt")]
            if not labels.is_declared(tip := found.get("title") or ""):  # a label's key in the file
                self.parts.append(tip)
            self.links += [found[key] for key in ("href", "src", "data-poll") if key in found]

    def handle_endtag(self, tag):
        self._unread -= tag in _UNREAD

    def handle_data(self, data):
        self.parts += [] if self._unread else [data]


class Reader(Visitor):
    """Notes the English on each page that it is shown, and which routes and templates it met."""

    def __init__(self, folder):
        super().__init__(folder / "узлы", "ru")
        self.app = self.client.application
        self.english, self.routes, self.templates, self.links = {}, set(), set(), set()
        self._folder = str(folder)
        self.app.after_request(self._read)
        flask.template_rendered.connect(self._rendered, self.app)

    def _rendered(self, app, template, context):
        self.templates.add(template.name)

    def _read(self, response):
        self.routes.add(flask.request.url_rule and flask.request.url_rule.rule)
        if response.mimetype == "text/html" and not response.location:
            response.direct_passthrough = False
            page = Text(response.get_data(as_text=True))
            self.links.update(page.links)
            for part in page.parts:
                for word in (
                    set(_WORD.findall(_LITERAL.sub("", part.replace(self._folder, "/tmp/x"))))
                    - ALLOWED
                ):
                    self.english.setdefault(word, f"{flask.request.path}: {part.strip()}")
        return response

    def tries(self, path, /, **form):
        """Reads what a form's work has said, and where it leads."""
        self.starts(path, **form)
        self.reads(f"/work/{self.job.key}")
        if self.job.onward:
            self.reads(self.job.onward)
        return not self.job.failed

    def opens_every_page(self, station):
        """Each route whose arguments are known here. The others are reached by links."""
        for rule in self.app.url_map.iter_rules():
            if "GET" in rule.methods and rule.arguments <= {"station", "kind"}:
                for kind in entries.KINDS if "kind" in rule.arguments else [""]:
                    self.client.get(rule.rule.replace("<station>", station).replace("<kind>", kind))

    def follows(self, pattern):
        for link in sorted(filter(re.compile(pattern).search, self.links)):
            self.reads(link)


def upload(name):
    return io.BytesIO((EXAMPLES / name).read_bytes()), "измерения"


def troubled(folder, template):
    """The example's device, which has metered, lost its power, and then lost every signal."""
    with i18n.speaking("ru"):
        rig = Rig(folder, starters.example(template, site_name="ГРС"))
    healthy = inputs.defaults(rig.site.tree)
    rig.set(**healthy)
    rig.power_on()
    rig.doze(10)
    hurry(rig, 7300)
    rig.power_off(3700)
    rig.set(**{name: 0 for name in healthy if name.startswith(("AI", "RTD"))})
    rig.power_on()
    rig.doze(30)
    return rig


def meets_the_device(reader, rig):
    at, run = "/stations/ГРС", next(iter(rig.site.tree["run"]))
    assert reader.tries("/add/device", port="usb")
    reader.opens_every_page("ГРС")
    twice = dict.fromkeys(("new", "again"), ENGINEER["password"])
    assert reader.tries(f"{at}/service/password", whose="engineer", password="", **twice)
    assert not reader.tries(f"{at}/service/clock", **ENGINEER)
    assert not reader.tries(f"{at}/service/acknowledge", role="engineer", password="догадка")
    assert reader.tries(f"{at}/report/refresh")
    assert reader.tries("/summary", month="2026-01")
    assert not reader.tries(f"{at}/gas", text="метан 80\nнеизвестное 3")
    reader.tries(f"{at}/gas", text=PASSPORTS["ru"])
    form = {"run": run, "since": "2026-01-15T10:00", "until": "2026-01-15T13:00", "rule": "rate"}
    for value in ("900", "900 м3/ч"):
        signed = {"reason": "По договору", "author": "Иванов", "value": value}
        reader.tries(f"{at}/adjustments/new/estimate", **form, **signed)
    settings = f"{at}/adjustments/new/settings"
    boxes = re.findall(r'<input id="(setting[^"]+)"', reader.client.get(settings).text)
    wrong = dict.fromkeys(boxes[:1], "2 кг")
    assert not reader.tries(settings, **form, **signed, **wrong)
    reader.opens_every_page("ГРС")
    reader.follows(r"archives\?period=2026-01(-15)?&|\.html$")


def meets_the_site_file(reader, rig):
    at, (station,) = "/stations/ГРС", reader.workspace.stations.all()
    station.site_file.write_bytes(rig.site.path.read_bytes())
    for name, run in rig.site.tree["run"].items():
        if "metrology" in run:
            assert reader.tries(f"{at}/metrology/uncertainty", run=name)
        if "proving" in run:
            assert reader.tries(
                f"{at}/metrology/proving", run=name, file=upload("proving_runs.csv")
            )
    reader.reads(f"{at}/metrology")
    reader.reads(f"{at}/site")
    sound = station.site_file.read_text("utf-8")
    for old, new in MISTAKES:
        station.site_file.write_text(sound.replace(old, new), "utf-8")
        reader.reads(f"{at}/site")
    station.site_file.write_text(
        re.sub(r"contract_hour = \d+", "contract_hour = 7", sound), "utf-8"
    )
    assert reader.tries(f"{at}/flash", port="usb")


def meets_the_rest(reader, folder):
    at = "/stations/ГРС"
    assert not reader.tries("/add/files", path=str(folder / "нет"))
    assert not reader.tries("/add/files", path=str(folder / "flash"))
    Station(reader.workspace.stations.home / "копия", "ГРС", archives_at=str(folder / "нет")).save()
    reader.opens_every_page("копия")
    reader.opens_every_page("_trial")
    trial = SimpleNamespace(signals={"AI1": 12}, broken={"AI1"}, display=bytes, is_running=True)
    (reader.workspace.trial_station, *_) = reader.workspace.stations.all()
    reader.workspace.trial, reader.workspace.trial_settings = trial, reader.settings
    reader.opens_every_page("ГРС")
    reader.workspace.end_trial()
    reader.follows("^/manual|^/language/ru.back=/$|^/static")
    for missing in ("/нет", f"{at}/bench-test/нет", "/summary/нет", f"{at}/metrology/нет"):
        assert reader.client.get(missing).status_code == 404


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.setattr(papers, "_FORMATS", ["html"])
    return Reader(tmp_path)


def test_every_page_in_russian_has_no_english_word(reader, tmp_path):
    rig = troubled(tmp_path, "rotary")
    reader.settings = rig.site.tree
    with wired_to(rig):
        meets_the_device(reader, rig)
        meets_the_site_file(reader, rig)
        assert "Что делать" in reader.reads("/stations/ГРС/values")
        meets_the_rest(reader, tmp_path)
    assert not reader.english, "\n".join(map(": ".join, reader.english.items()))
    routes = {rule.rule for rule in reader.app.url_map.iter_rules() if "GET" in rule.methods}
    environment = reader.app.jinja_env
    sources = {
        x: environment.loader.get_source(environment, x)[0] for x in environment.list_templates()
    }
    pages = {name for name, text in sources.items() if "{% extends" in text}
    assert (routes - reader.routes, pages - reader.templates) == (set(), set())


@pytest.mark.exhaustive
@pytest.mark.parametrize("template", sorted(set(starters.names()) - {"rotary"}))
def test_no_other_example_brings_english_to_a_page(reader, tmp_path, template):
    rig = troubled(tmp_path, template)
    with wired_to(rig):
        meets_the_device(reader, rig)
        meets_the_site_file(reader, rig)
    assert not reader.english, "\n".join(map(": ".join, reader.english.items()))
