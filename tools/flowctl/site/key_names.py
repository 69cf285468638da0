"""A site file's tables, keys and choices in words. Each has one Russian name, in parameters.po."""

from flowctl.i18n import N_
from flowctl.i18n.catalogues import KEY as KEY
from flowctl.i18n.catalogues import in_lower_case
from flowctl.text.locales import Locale

# English is the key itself, but for these. A form has the parameter's help beside its label,
# and a sentence must say more.
_LABELS = {
    "utc_offset": "UTC offset",
    "en": "English",
    "ru": "Русский",
    "true": "Yes",
    "false": "No",
    "eos": "Equation of state",
    "n_butane": "n-Butane",
    "n_pentane": "n-Pentane",
    "hart": "HART",
}
_IN_A_SENTENCE = {
    "site": "station",
    "port": "host port",
    "enron": "Enron Modbus",
    "field": "field port",
    "parts": "fitted parts",
    "element": "primary element",
    "heat": "heat circuit",
    "monitor": "monitoring",
    "extra": "extra transmitter",
    "differential_pressure": "pressure difference",
    "densitometer_pressure": "densitometer's pressure",
    "densitometer_temperature": "densitometer's temperature",
    "filter_drop": "drop across the filter",
    "conditioner_drop": "drop across the conditioner",
    "utc_offset": "time zone",
    "cycle": "metering cycle",
    "reference_temperature": "standard temperature",
    "baud": "baud rate",
    "time_format": "format of time",
    "values": "number of values",
    "interval": "polling interval",
    "fram": "FRAM",
    "counts": "quantity",
    "per_pulse": "weight of a pulse",
    "width": "length of a pulse",
    "square_root": "square root taken",
    "gauge": "gauge pressure",
    "window": "counting window",
    "register_bits": "bits of a register",
    "counter_register": "counter's register",
    "max_age": "oldest reading",
    "up_to": "end of the subrange",
    "value": "entered value",
    "operating": "operating range",
    "substitute": "substitute value",
    "low": "low limit",
    "high": "high limit",
    "combine": "use of the transmitters",
    "deviation": "allowed deviation",
    "c6_split": "split of C6+",
    "sum_tolerance": "tolerance of the sum",
    "average": "averaging",
    "circuit": "kind of circuit",
    "idle_hold": "holding of an idle line",
    "expansion": "thermal expansion",
    "pipe_diameter": "pipe's diameter",
    "pipe_expansion": "pipe's thermal expansion",
    "measured_at": "temperature of measurement",
    "diffuser_length": "diffuser's length",
    "diffuser_half_angle": "diffuser's half angle",
    "curvature_radius": "radius of curvature",
    "tested_reynolds": "tested Re",
    "cutoff": "cut-off",
    "cutoff_pressure": "cut-off pressure",
    "cutoff_pressure_ratio": "cut-off pressure ratio",
    "valve_input": "valve's contact",
    "valve_inverted": "valve's contact inverted",
    "of": "quantity",
    "reynolds": "range of Re",
    "k_factor": "K-factor",
    "factor_curve": "curve of factors",
    "capacity": "greatest flow",
    "body_expansion": "body's thermal expansion",
    "calibrated_at": "temperature of calibration",
    "pressure_effect": "effect of pressure",
    "proving_pressure": "pressure at proving",
    "taps": "tappings",
    "supply": "supply pipes",
    "return": "return pipes",
    "mass_from": "mass of the heat",
    "both": "both meters",
    "supply_limits": "supply's limits of flow",
    "return_limits": "return's limits of flow",
    "least_difference": "least difference of temperatures",
    "cold_water_pressure": "cold water's pressure",
    "enhancement": "enhancement factor",
    "ice": "ice on the wick",
    "mole_percent": "composition",
    "viscosity_method": "method of viscosity",
    "n_butane": "n-butane",
    "n_pentane": "n-pentane",
    "c6_plus": "C6+",
    "last_good": "last good value",
    "stop": "stop counting",
    "split": "split range",
    "eos": "equation of state",
    "linear": "linear meter",
    "differential": "pressure difference",
    "orifice": "orifice plate",
    "isa_nozzle": "ISA 1932 nozzle",
    "venturi_nozzle": "Venturi nozzle",
    "venturi_cast": "Venturi tube, as cast",
    "venturi_machined": "Venturi tube, machined",
    "venturi_welded": "Venturi tube, welded",
    "d_and_d2": "D and D/2",
    "gost_30319": "GOST 30319",
    "area": "effective area",
}
_PLAIN_WORDS = {"true": N_("yes"), "false": N_("no"), "en": N_("English"), "ru": N_("Russian")}


def label(key: str, t: Locale) -> str:
    """To stand alone, with a capital letter."""
    if t.language != "en":
        return {"true": t._("Yes"), "false": t._("No")}.get(key) or t.pgettext(KEY, key)
    return _LABELS.get(key, _spaced(key).capitalize() if _is_wordy(key) else key)


def word(key: str, t: Locale) -> str:
    """To stand within a sentence. A symbol stays as it is."""
    if key in _PLAIN_WORDS:
        return t._(_PLAIN_WORDS[key])
    if t.language != "en":
        return in_lower_case(label(key, t))
    return _IN_A_SENTENCE.get(key, _spaced(key) if _is_wordy(key) else key)


def _spaced(key: str) -> str:
    return key.replace("_", " ")


def _is_wordy(key: str) -> bool:
    return key.islower() and len(key) > 2 and key.replace("_", "").isalpha()
