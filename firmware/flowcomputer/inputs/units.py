"""The units in which digital instruments answer."""

# By quantity: each unit's symbol, its size in SI units, and its HART codes.
_UNITS = {
    "pressure": "MPa 1e6 237,kPa 1e3 12,Pa 1 11,hPa 100 174,bar 1e5 7,mbar 100 8,"
    "kgf/cm2 98066.5 10,kgf/m2 9.80665 176,mmHg 133.32239 5 13,mmH2O 9.80665 239,"
    "psi 6894.7573 6 175,atm 101325 14,inH2O68F 248.6409 1,mmH2O68F 9.789012 4",
    "temperature": "C 1 32,K 1 35,F 0.55555556 33",
    "density": "kg/m3 1 92 97,g/cm3 1e3 91 95 96,g/m3 1e-3",
    "percent": "% 1 57 150",
    "mass_flow": "kg/s 1 73,kg/min 1 74,kg/h 1 75,kg/d 1 76,t/s 1e3,t/min 1e3 77,t/h 1e3 78,"
    "t/d 1e3 79,g/s 1e-3 70,g/min 1e-3 71,g/h 1e-3 72,g/d 1e-3",
    "volume_flow": "m3/s 1 28,m3/min 1 131,m3/h 1 19,m3/d 1 29,l/s 1e-3 24,l/min 1e-3 17,"
    "l/h 1e-3 138,l/d 1e-3,dm3/s 1e-3,dm3/min 1e-3,dm3/h 1e-3,dm3/d 1e-3",
}
_ZEROS = {"C": 273.15, "F": 255.37222}
_SECONDS = {"min": 60, "h": 3600, "d": 86400}


def find(quantity: str, unit: "str | int") -> "tuple[float, float] | None":
    """The factor and the offset to SI units, by symbol or HART code. None for a wrong unit."""
    for entry in _UNITS[quantity.replace("_difference", "")].split(","):
        symbol, size, *codes = entry.split()
        if unit == symbol or str(unit) in codes:
            return float(size) / _SECONDS.get(symbol.rpartition("/")[2], 1), _ZEROS.get(symbol, 0.0)
    return None
