"""An option that names a month, a day or a moment."""

from typing import Any

import click

from flowctl.billing.records import window


class _Date(click.ParamType):
    name = "date"

    def convert(self, value: Any, param: Any, ctx: Any) -> window.Named:
        try:
            return window.parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


DATE = _Date()
