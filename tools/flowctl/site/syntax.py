"""TOML, with the slips forgiven that can mean only one thing."""

import json
import re
import tomllib
from typing import Any

from flowctl.gases.analyses import amounts, names
from flowctl.i18n import N_, _
from flowctl.site.mistakes import Mistake, Mistakes

MOST_KEY_PARTS = 16  # tomllib takes memory as the square of their number
_MOST_TRIES = 30
_LONGEST_REPAIRED = 2000

# A string or a comment. A missing end is let pass, so that no start is tried twice.
_LITERAL = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?|"(?:[^"\\\n]|\\.)*+"?'''
    r"""|'''(?:[^']|'(?!''))*+(?:'{3,5})?|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_DOTTED = re.compile(rf"\.(?:[ \t]*+[\w-]++[ \t]*+\.){{{MOST_KEY_PARTS - 1}}}")
_TYPOGRAPHY = str.maketrans("“”„«»−", '"""""-')

# These see a line in which a NUL stands for each string, and which has no comment.
_HEADING = re.compile(r"\s*\[\[?[\w. -]+\]\]?\s*")
_KEY = re.compile(r"^(\s*+)([^=\[\]{}\0]+?)(?=\s*=)")
_INLINE_KEY = re.compile(r"([{,]\s*+)([^=\[\]{},\0]+?)(?=\s*=)")
_VALUE_END = r"(?=\s*(?:$|\}|[,;]\s*(?:$|[^\d\s])))"
_DECIMAL_COMMA = re.compile(r"(=\s*[-+]?\d+),(\d+(?:[eE][-+]?\d+)?)" + _VALUE_END)
_FLAG = re.compile(r"(=\s*)(true|false)" + _VALUE_END, re.IGNORECASE)
_NUMBER = r"\d+(?:[.,]\d+)?"
_WORDED_NUMBER = re.compile(
    rf"(=\s*)((?:{amounts.BELOW}) ?{_NUMBER}(?: ?%)?|{_NUMBER} ?%|{amounts.NOTHING}|\d\d?:\d\d"
    rf"|{_NUMBER} ?[·⋅×*xх] ?10\^?[-⁻][\d⁰¹²³⁴-⁹]+){_VALUE_END}",
    re.IGNORECASE,
)
_LISTED = re.compile(rf"(.+?)[\s:;–—-]+((?:(?:{amounts.BELOW}) ?)?{_NUMBER}(?: ?%)?)[;,]?\s*")

# How each of tomllib's causes begins.
_CAUSES = {
    "Invalid value": N_("invalid value"),
    "Invalid statement": N_("invalid statement"),
    "Unclosed array": N_("unclosed array"),
    "Unclosed inline table": N_("unclosed inline table"),
    "Unterminated string": N_("unterminated string"),
    "Illegal character '\\n'": N_("a quote is left open"),
    "Expected newline": N_("expected newline or end of document after a statement"),
    "Expected '='": N_("expected '=' after a key in a key/value pair"),
    "Expected ']'": N_("expected ']' at the end of a table declaration"),
    "Unescaped '\\'": N_("a backslash in double quotes must be written twice"),
}


def parse(text: str) -> dict[str, Any]:
    """The document, or a ValueError that starts with the line."""
    document, mistakes = parse_all(text)
    if mistakes or document is None:
        raise Mistakes(mistakes)
    return document


def parse_all(text: str) -> tuple[dict[str, Any] | None, list[Mistake]]:
    """The mistakes, and the document that was meant; None if one of them leaves that in doubt."""
    lines = repaired(text).split("\n")
    mistakes: list[Mistake] = []
    while len(mistakes) < _MOST_TRIES:
        text = "\n".join(lines)
        if number := _overlong_key(text):
            cause = _("a key has more than the limit of {most} parts").format(most=MOST_KEY_PARTS)
            return None, [*mistakes, _at_line(number, lines[number - 1], cause)]
        try:
            return tomllib.loads(text), mistakes
        except RecursionError:
            return None, [*mistakes, Mistake(_("brackets are nested too deeply"), 1)]
        except tomllib.TOMLDecodeError as error:
            cause, _at, place = str(error).partition(" (at ")
        except ValueError:
            return None, [*mistakes, Mistake(_("a number has too many digits"), 1)]
        if not (match := re.match(r"line (\d+)", place)):
            message = _("ends too soon ({cause}); is a quote or bracket left open?")
            return None, [*mistakes, Mistake(message.format(cause=_translated(cause)), len(lines))]
        number = int(match[1])
        if any(each.line == number for each in mistakes):
            break
        hint, meant = _diagnosis(lines[number - 1].strip(), cause)
        mistakes.append(_at_line(number, lines[number - 1], hint))
        if meant is None:
            break
        lines[number - 1] = meant
    return None, mistakes


def _at_line(number: int, line: str, cause: str) -> Mistake:
    message = _("line {number}: cannot read `{line}`: {cause}")
    return Mistake(message.format(number=number, line=line.strip()[:60], cause=cause), number)


def _overlong_key(text: str) -> int:
    """The number of the first line that has one, or 0."""
    return next((number for number, line in enumerate(bare(text), 1) if _DOTTED.search(line)), 0)


def bare(text: str) -> list[str]:
    """The lines, with one letter in place of each string and comment."""
    return _LITERAL.sub(lambda match: "s" + "\n" * match[0].count("\n"), text).split("\n")


def repaired(text: str) -> str:
    """The text with those slips mended, line for line. Comments are left alone."""
    lines = text.replace("\r\n", "\n").split("\n")
    return "\n".join(line if len(line) > _LONGEST_REPAIRED else _repair(line) for line in lines)


def _repair(line: str) -> str:
    line = line.replace("\xa0", " ")
    if line.startswith("```"):  # copied with the text from a manual or a chat
        return "# " + line
    # Within straight quotes, a name keeps its typography.
    before, mark, comment = line.partition("#")
    if '"' not in before and "'" not in before:
        is_open = sum(map(before.count, "“”„«»")) % 2  # the mark is within the text
        line = (
            line.translate(_TYPOGRAPHY)
            if is_open
            else before.translate(_TYPOGRAPHY) + mark + comment
        )
    if "\0" in line:
        return line
    strings = _LITERAL.findall(line)
    comment = strings.pop() if strings and strings[-1].startswith("#") else ""
    first, *rest = _mended(_LITERAL.sub("\0", line.removesuffix(comment))).split("\0")
    return first + "".join(map(str.__add__, strings, rest)) + comment


def _mended(line: str) -> str:
    if _HEADING.fullmatch(line):
        # Otherwise [run.gas] would not belong to the [[Run]] above it. A name such as AI1 stays.
        line = re.sub(r"\b[A-Za-z_]+\b", lambda word: word[0].lower(), line)
        return re.sub(r"(?<=\.)[^.\[\]]+", lambda key: _key(key[0]), line)
    listed = None if "=" in line or "\0" in line else _LISTED.fullmatch(line.strip()[:200])
    if listed and names.species(listed[1]):  # a line of a certificate
        line = f"{listed[1]} = {listed[2]}"
    line = _WORDED_NUMBER.sub(r'\1"\2"', line)
    line = _DECIMAL_COMMA.sub(r"\1.\2", line)
    line = _FLAG.sub(lambda match: match[1] + match[2].lower(), line)
    if "{" in line:
        line = _INLINE_KEY.sub(lambda match: match[1] + _key(match[2]), line.replace(";", ","))
    return _KEY.sub(lambda match: match[1] + _key(match[2]), line)


def _key(written: str) -> str:
    """With quotes round each part that needs them, such as one in Russian."""
    if re.fullmatch(r"\s*[\w-]+(?:\s*\.\s*[\w-]+)*\s*", written, re.ASCII) or '"' in written:
        return written
    parts = re.split(r"(?<=[A-Za-z\d])\.(?=\S)", written.strip())
    return ".".join(x if re.fullmatch(r"[\w-]+", x, re.ASCII) else _quoted(x) for x in parts)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _diagnosis(line: str, cause: str) -> tuple[str, str | None]:
    """What to tell of a line that is not TOML, and what to read on with, if that is plain."""
    if "twice" in cause or "overwrite" in cause:
        if "[run" in line:
            return _("it is given twice; does each run begin with [[run]]?"), None
        return _("it is given twice"), None if line.startswith("[") else ""
    if "=" not in line and not line.startswith(("[", '"')):
        return _("a title or a comment starts with #"), ""
    key, _equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if value and value[0] not in "\"'[{":
        meant = _quoted(value)
        hint = _("put text, and a number with its unit, in quotes: {value}")
        return hint.format(value=_quoted(value[:40])), f"{key} = {meant}"
    if re.fullmatch(r"\[[^\[\]\"']*[^\W\d][^\[\]\"']*\]", value):
        parts = re.split(r"\s*(?:;|\.\.+|,(?!\d))\s*", value[1:-1].strip())
        meant = "[" + ", ".join(map(_quoted, parts)) + "]"
        hint = _("put text, and a number with its unit, in quotes: {value}")
        return hint.format(value=meant[:60]), f"{key} = {meant}"
    return _translated(cause), None


def _translated(cause: str) -> str:
    known = (_(words) for start, words in _CAUSES.items() if cause.startswith(start))
    return next(known, cause[0].lower() + cause[1:])
