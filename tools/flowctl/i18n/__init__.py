"""Messages in the user's language, by gettext.

A message is written `_("{path} has no runs").format(path=path)`. Its Russian text is in one of
the catalogues `locale/ru/*.po`, of which each part of the tool has its own.
`python -m flowctl.upkeep.translations` lists what has none.
"""

from flowctl.i18n.catalogues import (
    LANGUAGES,
    LOCALE,
    N_,
    _,
    language,
    ngettext,
    pgettext,
    speaking,
    translations,
)
from flowctl.i18n.comments import commented
from flowctl.i18n.refusals import explained

__all__ = [
    "LANGUAGES",
    "LOCALE",
    "N_",
    "_",
    "commented",
    "explained",
    "language",
    "ngettext",
    "pgettext",
    "speaking",
    "translations",
]
