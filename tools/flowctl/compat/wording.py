"""`flowctl.html.wording`"""

from flowctl import i18n
from flowctl.text.locales import Locale

LANGUAGES = i18n.LANGUAGES


class Wording(Locale):
    """`t("Pressure", "Давление")` is the one in this language."""

    def __call__(self, english: str, russian: str) -> str:
        return russian if self.language == "ru" else english


def spoken() -> Wording:
    return Wording(i18n.language())
