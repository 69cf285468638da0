"""TOML, with the slips forgiven that can mean only one thing."""

import re
import tomllib
from typing import Any

_KEY = r"^(\s*[\w.\"-]+\s*=\s*)"
_END = r"(\s*(?:#.*)?)$"
_DECIMAL_COMMA = re.compile(_KEY + r"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)" + _END)
_FLAG = re.compile(_KEY + "(true|false)" + _END, re.IGNORECASE)
_HEADING = re.compile(r"^(\s*\[\[?[\w. -]+\]\]?)" + _END)
_TYPOGRAPHY = str.maketrans("“”„«»−", '"""""-')


def parse(text: str) -> dict[str, Any]:
    """The document, or a ValueError that starts with the line."""
    lines = text.replace("\r\n", "\n").split("\n")
    lines = [_repair(line) for line in lines]
    try:
        return tomllib.loads("\n".join(lines))
    except RecursionError:
        raise ValueError("brackets are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        match = re.match(r"line (\d+)", place)
        if not match:
            raise ValueError(f"ends too soon ({cause}); is a quote or bracket left open?") from None
        line = lines[int(match[1]) - 1].strip()
        raise ValueError(f"{match[0]}: cannot read `{line[:60]}`: {_hint(line, cause)}") from None


def _repair(line: str) -> str:
    line = line.replace("\xa0", " ")
    # Within straight quotes, a name keeps its typography.
    if '"' not in line and "'" not in line.partition("#")[0]:
        line = line.translate(_TYPOGRAPHY)
    # Otherwise [run.gas] would not belong to the [[Run]] above it.
    line = _HEADING.sub(lambda match: _lower_words(match[1]) + match[2], line)
    line = _DECIMAL_COMMA.sub(r"\1\2.\3\4", line)
    return _FLAG.sub(lambda match: match[1] + match[2].lower() + match[3], line)


def _lower_words(heading: str) -> str:
    """A heading with its keys in lower case; a name such as AI1 stays as it is."""
    return re.sub(r"\b[A-Za-z_]+\b", lambda word: word[0].lower(), heading)


def _hint(line: str, cause: str) -> str:
    if "twice" in cause or "overwrite" in cause:
        return (
            "it is given twice; does each run begin with [[run]]?"
            if "[run" in line
            else ("it is given twice")
        )
    if "=" not in line and not line.startswith(("[", '"')):
        return "a title or a comment starts with #"
    value = line.partition("=")[2].partition("#")[0].strip()
    if value and value[0] not in "\"'[{":
        return f'put text, and a number with its unit, in quotes: "{value[:40]}"'
    return cause[0].lower() + cause[1:]
