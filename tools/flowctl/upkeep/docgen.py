"""Rewrites the generated blocks of the manual: `python -m flowctl.upkeep.docgen [FOLDER]`.

A page holds a block as

    <!-- generated: parameters -->
    <!-- end generated -->

and `BLOCKS` names the function, with no arguments, that gives its Markdown.
"""

import pkgutil
import re
from pathlib import Path

import click

from flowctl.errors import InputError

BLOCKS = {
    "device-registers": "flowctl.upkeep.register_maps:device_registers",
    "run-registers": "flowctl.upkeep.register_maps:run_registers",
    "run-types": "flowctl.upkeep.register_maps:run_types",
    "alarm-bits": "flowctl.upkeep.register_maps:alarm_bits",
    "event-codes": "flowctl.upkeep.register_maps:event_codes",
    "enron-registers": "flowctl.upkeep.register_maps:enron_registers",
    "enron-history": "flowctl.upkeep.register_maps:enron_history",
    "enron-subjects": "flowctl.upkeep.register_maps:enron_subjects",
    "billing-registers": "flowctl.upkeep.register_maps:billing_registers",
    "fluid-codes": "flowctl.upkeep.register_maps:fluid_codes",
    "components": "flowctl.upkeep.register_maps:components",
    "alarms": "flowctl.text.alarm_advice:table",
    "alarms-ru": "flowctl.text.alarm_advice:russian_table",
    "commands": "flowctl.upkeep.command_reference:commands",
    "shared-options": "flowctl.upkeep.command_reference:shared_options",
    "parameters": "flowctl.upkeep.site_reference:device_parameters",
    "instrument-parameters": "flowctl.upkeep.site_reference:pc_parameters",
    "templates": "flowctl.upkeep.site_reference:template_list",
    "units": "flowctl.upkeep.site_reference:unit_list",
}

_BLOCK = re.compile(r"(<!-- generated: ([\w-]+) -->\n).*?(<!-- end generated -->)", re.DOTALL)


def regenerate(page: Path) -> str:
    """The page's text with its blocks as they should be."""

    def block(match: re.Match[str]) -> str:
        if match[2] not in BLOCKS:
            raise InputError(f'{page}: the block "{match[2]}" is not in docgen.BLOCKS')
        return f"{match[1]}{pkgutil.resolve_name(BLOCKS[match[2]])().strip()}\n{match[3]}"

    return _BLOCK.sub(block, page.read_text(encoding="utf-8"))


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path), default="docs")
def main(folder: Path) -> None:
    """Bring the generated tables in FOLDER's pages, or in one page, up to date."""
    for page in [folder] if folder.is_file() else sorted(folder.rglob("*.md")):
        text = regenerate(page)
        if text != page.read_text(encoding="utf-8"):
            page.write_text(text, encoding="utf-8")
            click.echo(f"Rewrote {page}", err=True)


if __name__ == "__main__":
    main()
