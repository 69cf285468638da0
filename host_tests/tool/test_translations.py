"""No message reaches a Russian reader in English, and the survey that says so can fail."""

import textwrap

import pytest
from babel.messages import Catalog

from flowctl import i18n, site
from flowctl.i18n import catalogues
from flowctl.site import starters
from flowctl.upkeep import panel_names, translations
from flowctl.upkeep.messages import Message, Source


def source_of(tmp_path, code):
    path = tmp_path / "module.py"
    path.write_text(textwrap.dedent(code))
    return Source(path)


def test_every_message_has_russian_text():
    found = [
        f"{it.path.name}:{it.line}: {cause}: {it.text}" for it, cause in translations.findings()
    ]
    assert found == []


def test_messages_of_every_kind_are_found():
    found = {(catalogue, message.text) for catalogue, message in translations.messages()}
    assert found >= {
        ("", "No such file or directory"),
        ("pages", "Download all"),
        ("click", "Missing option"),
        ("help", "Only print the address."),
        ("parameters", "The hour at which a day ends."),
        ("parameters", "contract_hour"),
        ("firmware", "wrong password"),
        ("firmware", "must be a finite number"),
        ("templates", "a day ends at this hour"),
    }


@pytest.mark.parametrize(
    "statement",
    [
        'raise InputError(f"{path}: is too long")',
        'raise ValueError("no such unit")',
        'click.echo("Done", err=True)',
        'click.echo(_("Saved: {what}").format(what="the file"))',
        'cause = "is empty" if path else _("is full")\nraise FlowctlError(f"{path}: {cause}")',
        'warnings.append(path + " looks doubtful")',
        'click.echo(_(f"Wrote {path}"))',
    ],
)
def test_english_that_was_not_marked_is_found(tmp_path, statement):
    code = "def command(path):\n" + textwrap.indent(statement, "    ")
    assert len(list(translations.unmarked(source_of(tmp_path, code)))) == 1


def test_a_translation_made_before_the_language_is_chosen_is_found(tmp_path):
    assert list(translations.unmarked(source_of(tmp_path, 'TITLE = _("Station")')))


def test_keys_units_and_marked_messages_are_let_be(tmp_path):
    code = """
        TITLE = N_("Station")
        def command(path, run):
            click.echo(f"{run['name']}: p_MPa {run['p']} kg/h")
            raise InputError(_("{path}: is too long").format(path=path))
    """
    assert list(translations.unmarked(source_of(tmp_path, code))) == []


@pytest.mark.parametrize(
    ("catalogue", "english", "russian", "cause"),
    [
        ("", "{path} is empty", "{path} пуст", None),
        ("", "{path} is empty", None, "no Russian"),
        ("", "{path} is empty", "", "unfinished Russian"),
        ("", "{path} is empty", "{путь} пуст", "other placeholders in Russian"),
        ("", "{path} is not here", "{path} is not here", "English in place of Russian"),
        ("firmware", "%s is above %d", "%d меньше %s", "other placeholders in Russian"),
    ],
)
def test_a_translation_is_judged(monkeypatch, tmp_path, catalogue, english, russian, cause):
    book = Catalog(locale="ru")
    if russian is not None:
        book.add(english, russian)
    monkeypatch.setattr(catalogues, "catalogues", lambda language: {catalogue: book})
    assert translations.fault(Message(tmp_path, 1, english), catalogue) == cause


@pytest.mark.parametrize("name", starters.names())
def test_a_russian_template_differs_only_in_its_comments_and_the_displays_language(name):
    english = starters.text(name)
    with i18n.speaking("ru"):
        russian = starters.text(name)
    expected = site.loads(english).tree
    expected["site"]["language"] = "ru"
    assert site.loads(russian).tree == expected
    assert "Впишите" in russian and "Put your" not in russian


def test_babel_finds_a_message_within_an_f_string_too(tmp_path):
    code = """
        def heading(t, n):
            return f"{_('Station'):>9} {t.pgettext('state', 'stopped')}" + ngettext("a", "b", n)
    """
    found = {(x.text, x.plural, x.context, x.line) for x in source_of(tmp_path, code).marked()}
    assert found == {("Station", None, None, 3), ("stopped", None, "state", 3), ("a", "b", None, 3)}


def test_the_display_has_the_catalogues_names_of_parameters():
    assert panel_names.TARGET.read_text("utf-8") == panel_names.source(), panel_names.__doc__
