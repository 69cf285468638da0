"""What the editor says of a site file, where it says it, and what it keeps in view."""

import re
import tomllib

import pytest

from flowctl import i18n, site
from flowctl.device import flash_plan
from flowctl.site import review, starters
from flowctl.ui import arrangement, change_list, copying, verdict
from flowctl.ui.draft import Draft, Section
from host_tests.ui.test_draft import GAS, part, typed

TEMPLATES = [
    pytest.param(name, marks=() if name == "hot-water" else pytest.mark.exhaustive)
    for name in starters.names()
]


def judged(text, **options):
    return verdict.of(lambda: site.loads(text), Draft(text), **options)


def english(text):
    return set(re.findall(r"\b[a-z_]{3,}\b", text)) - {"modbus", "hart", "psi"}


def with_each_field(text, new):
    """The text with each kind of written field changed in turn, and that field's id."""
    kinds = {
        (section.table.key, field.parameter.key): field
        for section in Draft(text).root.walk()
        for field in section.fields
        if field.written is not None and not field.names and "metrology" not in field.path
    }
    for field in kinds.values():
        yield typed(text, **{field.id.replace("-", "__"): [new] * len(field.texts)}), field


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_wrong_value_is_told_at_its_field_with_no_english_in_russian(template):
    names = set(re.findall(r'name = "(.*?)"', starters.text(template)))
    with i18n.speaking("ru"):
        for text, field in with_each_field(starters.text(template), "7 ёж"):
            if field.parameter.key not in ("name", "serial"):
                found = judged(text).mistakes
                assert field.id in [each.place for each in found], (field.id, found)
                assert english(" ".join(each.text for each in found)) <= names, found


@pytest.mark.parametrize("template", TEMPLATES)
def test_no_box_that_would_be_missed_is_under_more_settings(template):
    usual = judged(starters.text(template)).warnings
    for text, field in with_each_field(starters.text(template), ""):
        found, draft = judged(text), Draft(text)
        hidden = [x.id for each in draft.root.walk() for x in arrangement.fields(each)[1]]
        missed = found.mistakes or set(found.warnings) - set(usual)
        assert not (missed and field.id in hidden), field.id


def test_the_form_follows_the_papers_and_asks_for_the_board_and_the_contract_hour():
    def keys(section):
        parts = arrangement.parts(section)
        return [each.table.key if isinstance(each, Section) else f"+{each.key}" for each in parts]

    draft = Draft(starters.text("orifice"))
    assert keys(draft.root)[:3] == ["site", "run", "+run"]
    papers = ["element", "gas", "differential_pressure", "pressure", "temperature", "metrology"]
    assert keys(part(draft, "f-run-0")) == papers
    new = Draft('[site]\n[[run]]\ntype = "linear"\n')
    assert keys(part(new, "f-run-0")) == ["meter", "+fluid", "+gas", "+pressure", "+temperature"]
    shown = {each.parameter.key for each in arrangement.fields(part(new, "f-site"))[0]}
    assert {"board", "contract_hour"} <= shown
    instrument = part(Draft("[[contract.instrument]]\n"), "f-contract-instrument-0")
    assert "valid_until" in [each.parameter.key for each in arrangement.fields(instrument)[0]]


def test_a_mistake_stands_under_the_labels_that_lead_to_it():
    with i18n.speaking("ru"):
        (found,) = judged(typed(GAS, f__run__0__nozzle__diameter=[""])).mistakes
    assert found.whole == "Линия line1 › Сопло › Диаметр: Нужно заполнить."


def test_a_key_that_has_no_field_is_left_to_the_text():
    (found,) = judged(GAS.replace("contract_hour", "contrakt_hour")).mistakes
    assert "contrakt_hour" in found.text and "contract_hour" in found.text
    assert "As text" in found.text and found.place == "f-site"


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_the_editor_has_every_warning_of_flashing_each_in_its_place(language):
    text = typed(GAS, f__run__0__nozzle__diameter=["0.3 mm"], f__run__0__pressure__gauge=[""])
    text += '[output.DO1]\ntype = "pulse"\nrun = "line1"\nper_pulse = 0.001\nwidth = "2 s"\n'
    with i18n.speaking(language):
        found = judged(text).warnings
        assert len(found) == len(review.review(site.loads(text)).warnings)
    assert {"f-run-0-pressure-gauge", "f-run-0"} < {each.place for each in found}
    assert any(each.place.startswith("f-output-0") for each in found)
    assert language == "en" or not english(" ".join(each.text for each in found))


def test_inputs_and_warnings_are_told_in_the_units_typed():
    pressure = {
        "range": ["0 kgf/cm2", "16 kgf/cm2"],
        "operating": ["4 kgf/cm2", "25 kgf/cm2"],
        "substitute": ["12 kgf/cm2"],
    }
    found = judged(typed(GAS, **{f"f__run__0__pressure__{k}": v for k, v in pressure.items()}))
    assert "0 to 16 kgf/cm2" in found.meanings[0].text
    assert any("16 kgf/cm2" in each.text for each in found.warnings)


def test_the_list_of_changes_has_the_forms_labels():
    new = GAS.replace("methane = 96.5", "methane = 96.3").replace("ethane = 1.8", "ethane = 2.0")
    new = typed(new, f__site__calorific_value=["net"], f__run__0__nozzle__diameter=["9.5 mm"])
    present, wanted = site.loads(GAS).tree, site.loads(new)
    plan = flash_plan.Plan(present, flash_plan._compared(present, wanted, lambda keys: set()))
    with i18n.speaking("ru"):
        rows = {each.key: each.new for each in change_list.of(plan, wanted.tree)}
    assert set(rows.values()) == {"Низшая", "9,5 мм", "Метан 96,3; Этан 2"}
    assert rows["Линия line1 › Сопло › Диаметр"] == "9,5 мм"


@pytest.mark.parametrize("template", starters.names())
def test_a_copied_run_has_its_own_name_and_inputs_and_leaves_the_rest_alone(template):
    text = starters.text(template)
    *others, copy = tomllib.loads(copying.with_copy(text, "f-run-0"))["run"]
    assert others == tomllib.loads(text)["run"] and copy.keys() == others[0].keys()
    assert copy["name"] not in [each["name"] for each in others]
    terminals = [set(re.findall(r"'((?:AI|FI|RTD|DI)\d+)'", str(x))) for x in (copy, others)]
    assert not terminals[0] & terminals[1]


@pytest.mark.parametrize("template", starters.names())
def test_a_russian_example_has_russian_units_and_the_same_figures(template):
    with i18n.speaking("ru"):
        plain = starters.text(template)
        text = starters.in_own_units(plain)
    assert site.loads(text).tree == site.loads(plain).tree and site.loads(text).warnings == []
    assert not re.search(r'(?m)^\w+ = \[?"[\d.]+ [A-Za-z]', text)
