"""The language of messages, and consoles that cannot show it."""

import io
import json
import os
import subprocess
import sys

import pytest

from flowcomputer import alarms
from flowctl.text import alarm_advice, terminal
from host_tests.support.commands import flowctl, refusal


def run(*arguments, cwd=None, **variables):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=cwd, env=os.environ | variables, capture_output=True)


@pytest.mark.parametrize(
    ("arguments", "variable"),
    [
        (["--lang", "ru", "status"], None),
        (["status", "--lang=RU"], None),
        (["status"], "ru"),
        (["status"], "ru_RU.UTF-8"),
        (["--lang", "ru", "status"], "en"),
    ],
)
def test_russian_is_chosen_by_the_option_anywhere_or_else_by_the_variable(arguments, variable):
    assert "Не указан параметр '--port'" in refusal(*arguments, env={"FLOWCTL_LANG": variable})


def test_the_language_does_not_outlast_its_command():
    assert "Параметры:" in flowctl("--lang", "ru", "status", "-h").stdout
    assert flowctl("status", "-h").stdout.isascii()


def test_an_unknown_language_is_named():
    assert "'de' is not one of 'en', 'ru'" in refusal("--lang", "de", "status")
    assert 'FLOWCTL_LANG is "de"' in flowctl("--version", env={"FLOWCTL_LANG": "de"}).stderr


def test_the_systems_language_serves_only_on_a_terminal(monkeypatch):
    russian = {"LANGUAGE": None, "LC_ALL": "ru_RU.UTF-8"}
    assert "Missing option" in refusal("status", env=russian)
    monkeypatch.setattr(terminal, "is_watched", lambda: True)
    assert "Не указан параметр" in refusal("status", env=russian)
    assert "Missing option" in refusal("status", env=russian | {"LC_ALL": "de_DE"})


@pytest.mark.parametrize(
    ("encoding", "language", "shown"),
    [
        ("cp1252", "en", "grs.toml"),
        ("cp437", "ru", "Oshibka: grs.toml"),
        ("cp866", "ru", "Ошибка: грс.toml"),
    ],
)
def test_what_a_code_page_lacks_is_spelled_in_latin_letters(tmp_path, encoding, language, shown):
    arguments = ("-m", "flowctl", "--lang", language, "check", "грс.toml")
    result = run(*arguments, cwd=tmp_path, PYTHONIOENCODING=encoding)
    assert result.returncode == 2 and shown in result.stderr.decode(encoding)


def test_a_valid_file_with_a_russian_name_is_checked_on_a_western_console(tmp_path):
    flowctl("init", tmp_path / "грс.toml", "--template", "psychrometer")
    result = run("-m", "flowctl", "check", "грс.toml", cwd=tmp_path, PYTHONIOENCODING="cp1252")
    assert result.returncode == 0 and b"grs.toml" in result.stdout


def test_json_keeps_every_letter_in_any_code_page(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp866")
    monkeypatch.setattr(sys, "stdout", stream)
    terminal.survive_code_page(as_json=True)
    print(json.dumps("ГРС «Юг», м³ 🔥", ensure_ascii=False), flush=True)
    assert json.loads(stream.buffer.getvalue().decode("cp866")) == "ГРС «Юг», м³ 🔥"


@pytest.mark.parametrize("on_terminal", [False, True])
def test_a_progress_bar_is_drawn_only_on_a_terminal(on_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: on_terminal
    with terminal.progress_bar(total=3, file=stream) as bar:
        bar.update(3)
    assert bool(stream.getvalue()) == on_terminal


def test_every_alarm_has_advice():
    for name in f"{alarms.RUN_NAMES} {alarms.DEVICE_NAMES}".split():
        assert all(alarm_advice.advice(name)), name
