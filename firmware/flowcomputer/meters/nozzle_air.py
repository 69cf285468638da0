"""Atmospheric air through a nozzle: Annex E of GOST R 8.972-2019. Humidity is in percent."""

from math import exp, log

# Molar masses over that of dry air without carbon dioxide, 28.9586 g/mol.
_DIOXIDE = 44.0095 / 28.9586
_WATER = 18.01528 / 28.9586


def flow_factor(p0: float, t0: float, humidity: float, dioxide_fraction: float) -> float:
    """The mass flow of atmospheric air over that of dry air."""
    pi = p0 / 3.786e6
    tau = t0 / 132.5306
    a = ((0.127828 * tau - 0.789422) * tau + 1.63166) * tau - 1.12818
    b = (-0.000288749 * pi - 0.00191022) * pi + 0.00569536 - 0.0719995 / pi
    return 1.0 + dioxide_fraction * (0.25 + 0.04732 * pi) + humidity / 100.0 * a * b


def saturation_pressure(temperature: float) -> float:
    """Over liquid water, by Sonntag (1990)."""
    series = (1.673952e-5 * temperature - 2.711193e-2) * temperature + 21.2409642
    return exp(series - 6096.9385 / temperature + 2.433502 * log(temperature))


def density_factor(p1: float, t1: float, humidity: float, dioxide_fraction: float) -> float:
    """The molar mass of atmospheric air over that of dry air. The annex itself gives no density."""
    water = min(1.0, humidity / 100.0 * saturation_pressure(t1) / p1)
    return (1.0 - water) * (1.0 + dioxide_fraction * (_DIOXIDE - 1.0)) + water * _WATER
