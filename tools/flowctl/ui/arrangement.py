"""What the editor shows first: the order of a technician's papers, and the boxes that they fill."""

from flowcomputer.config.schema import Table
from flowctl.i18n import N_, _
from flowctl.ui.draft import Field, Section

# Tables that are not here follow, as they are declared.
_ORDER = (
    *("site", "run", "barometer", "chromatograph", "field", "output"),
    *("nozzle", "meter", "element", "heat", "psychrometer", "fluid", "gas"),
    *("differential_pressure", "pressure", "temperature"),
)
# By the module of a table's declaration.
_PAPERS = {
    "site": N_("From the contract"),
    "nozzle": N_("From the certificate"),
    "meter": N_("From the certificate"),
    "element": N_("From the certificate"),
    "gas": N_("From the gas passport"),
    "signal": N_("From the data sheet and the wiring diagram"),
}
# Keys that no declaration requires, though most stations need them or must decide on them.
_NEEDED = {
    "site": "board supplier consumer utc_offset time_zone contract_hour contract_day "
    "atmospheric_pressure reference_temperature",
    "port": "address baud parity",
    "field": "protocol",
    "output": "run counts",
    "run": "type",
    "nozzle": "pipe_diameter valve_input",
    "certificate": "of points a b n reynolds",
    "meter": "input cutoff debounce",
    "element": "cutoff edge_radius inspection_interval roughness",
    "gas": "psychrometer",
    "flowctl.metrology.proving.schema": "steel",
    "flowctl.site.contract_instrument": "serial verified valid_until",
    "heat": "return circuit unit",
    "psychrometer": "coefficient air_speed",
    "transmitter": "input range",
    "signal": "input range",
}


def fields(section: Section) -> tuple[list[Field], list[Field]]:
    """Those in view, and those under "More settings"."""
    shown = [field for field in section.fields if _is_needed(field)] or section.fields
    return shown, [field for field in section.fields if field not in shown]


def _is_needed(field: Field) -> bool:
    section, key = field.section, field.parameter.key
    module = section.table.module
    if field.parameter.required or field.written is not None:
        return True
    if key in _NEEDED.get(module, "").split():
        return True
    if module == "gas":
        return key == "mole_percent" and section.get("passport") is None
    if module not in ("signal", "transmitter"):
        return False
    measured, own = section.get("input") is not None, section.table.key
    return {
        "value": not measured,
        "gauge": measured and section.quantity == "pressure",
        "square_root": own == "differential_pressure",
        "operating": own in ("pressure", "temperature"),
        "substitute": measured,
    }.get(key, False)


def parts(section: Section) -> list[Section | Table]:
    """The sections within it, and among them the tables that it still needs."""

    def place(part: Section | Table) -> int:
        key = part.table.key if isinstance(part, Section) else part.key
        return _ORDER.index(key) if key in _ORDER else len(_ORDER)

    wanted = [table for table in section.additions if _is_wanted(section, table)]
    return sorted([*section.sections, *wanted], key=place)


def extras(section: Section) -> list[Table]:
    """The other tables that can be added to it."""
    return [table for table in section.additions if not _is_wanted(section, table)]


def paper(section: Section) -> str:
    return _(_PAPERS.get(section.table.module, ""))


def _is_wanted(section: Section, table: Table) -> bool:
    if table.key == "flow":
        return section.get("input") is None
    if table.key in ("fluid", "gas"):
        return section.get("fluid") is None and section.get("gas") is None
    return table.key == "run" or (
        section.table.key == "run" and table.key in ("pressure", "temperature")
    )
