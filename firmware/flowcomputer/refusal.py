"""How the firmware says no: with one of `reasons`, and the values for its sentence.

The text of a refusal is English: the place, if any, and then the sentence. Its *code* is a JSON
list of the reason's number, the sentence's length and the values, from which a PC words it anew.
A *cause* is the two in one string, for a refusal that is kept. A place may be put before it.
"""

import json

_WITHOUT_SENTENCE = "settings: break rule %s; update flowctl to see why"


class RefusalError(ValueError):
    coded: "list[object]"


def refusal(reason: str, *values: object) -> RefusalError:
    number, _, sentence = str(reason).partition(" ")  # the linker leaves a rule its number
    text = sentence % values if sentence else _WITHOUT_SENTENCE % number
    error = RefusalError(text)
    error.coded = [int(number), len(text)]
    error.coded.extend(values)
    return error


def placed(place: str, error: ValueError) -> RefusalError:
    """The same refusal, of this key or table."""
    moved = RefusalError(place + str(error))
    moved.coded = getattr(error, "coded", [])
    return moved


def is_for(error: Exception, reason: str) -> bool:
    return getattr(error, "coded", [])[:1] == [int(str(reason).split()[0])]


def cause_of(error: Exception) -> str:
    coded = getattr(error, "coded", None)
    return str(error) + ("\0" + json.dumps(coded) if coded else "")


def code_and_text(cause: str) -> "tuple[str, str]":
    """The code is empty if it has none."""
    text, _, code = cause.partition("\0")
    return code, text
