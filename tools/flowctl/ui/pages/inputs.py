"""The self-test: each input as the board reads it, and each part."""

from flask import g, render_template

from flowctl.device import selftest
from flowctl.errors import FlowctlError
from flowctl.fleet import links
from flowctl.ui.jobs import explained
from flowctl.ui.workspace import station_pages

pages = station_pages("inputs")


@pages.get("/inputs")
def show() -> str:
    return render_template("inputs.html")


@pages.get("/inputs/values")
def values() -> str:
    try:
        with links.connected(g.station, links.GLANCE) as computer:
            found = selftest.run(computer)
    except FlowctlError as error:
        return render_template("silent.html", id="inputs", message=explained(error))
    return render_template("inputs_values.html", found=found, selftest=selftest)
