"""The language of a document that is made from a site file."""

import click

from flowctl import documents as html

# With no default, so that a command can fall back on `site.language`.
option = click.option(
    "--lang",
    "language",
    type=click.Choice(html.LANGUAGES, case_sensitive=False),
    help="The language of the document; the site's by default.",
)
