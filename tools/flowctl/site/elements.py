"""What must hold between a differential run's element, its fluid and its ranges."""

from collections.abc import Iterator

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.meters import differential_limits as limits
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text import units


def check(run: Settings) -> list[str]:
    """Raise ValueError, starting with the key, or return the warnings. For a run of any type."""
    if "element" not in run:
        return []
    if (kind := run.get("fluid", {}).get("kind")) in OILS:
        cause = _('fluid.kind = "{kind}" cannot pass an element, since its viscosity is not known')
        raise ValueError(cause.format(kind=kind))
    signal = run["differential_pressure"]
    tables = [signal, *signal.get("extra", {}).values()]
    tops = [max(table["range"]) for table in tables if "range" in table]
    if tops and run["element"]["cutoff"] >= max(tops):
        raise ValueError(_("element.cutoff is above the whole range of differential_pressure"))
    return [*_sizes(run["element"]), *_drop(run, max(tops, default=0.0))]


def _sizes(element: Settings) -> Iterator[str]:
    kind, bore, pipe = element["kind"], element["diameter"], element["pipe_diameter"]
    least_bore, least, most, least_beta, most_beta = limits.SIZES[kind]
    if not limits.beta_holds(kind, bore / pipe):
        yield _(
            "element: the bore is {beta:.4f} of the pipe, and ISO 5167 allows {least} to {most}, "
            "so all its flow will be counted as disturbed"
        ).format(beta=bore / pipe, least=least_beta, most=most_beta)
    if not limits.size_holds(kind, bore, pipe):
        sizes = (least, most, max(least_bore, least * least_beta))
        yield _(
            "element: ISO 5167 holds for a pipe of {0} to {1} and a bore of at least {2}, "
            "so all its flow will be counted as disturbed"
        ).format(*(units.spoken(size, "length", digits=4) for size in sizes))


def _drop(run: Settings, greatest: float) -> Iterator[str]:
    operating = run.get("pressure", {}).get("operating")
    liquid = run.get("fluid", {}).get("kind") == "water"
    if operating and not liquid and greatest > limits.LARGEST_DROP * operating[0]:
        yield _(
            "differential_pressure: {greatest} is over a quarter of the least operating pressure; "
            "flow at such a drop will be counted as disturbed"
        ).format(greatest=units.spoken(greatest, "pressure_difference"))
