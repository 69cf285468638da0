"""The templates' instruments as GTC's uncertain numbers.

A basic error is taken over 2, and an additional one over the root of 3.
"""

from GTC import type_b, ureal


def factor(percent):
    return ureal(1, percent / 100)


def through(function, inputs):
    """`function` of plain floats, applied to uncertain numbers by central differences."""
    values = [each.x for each in inputs]
    results = list(function(*values))
    for at, each in enumerate(inputs):
        step = each.u / 10
        above, below = (
            function(*values[:at], values[at] + side * step, *values[at + 1 :]) for side in (1, -1)
        )
        for index in range(len(results)):
            results[index] += (above[index] - below[index]) / (2 * step) * (each - each.x)
    return results


def expanded(number):
    return 200 * number.u / number.x


def warmed(per_ten_kelvins):
    """In a room at 20 C, give or take 15."""
    return ureal(0, type_b.uniform(1.5 * per_ten_kelvins))


def received(milliamps):
    """Through the isolator and the shunt, and against the converter's reference."""
    isolated = milliamps + ureal(0, 0.05e-2 * 16 / 2) + warmed(500e-6 * 16)
    return isolated * (1 + warmed(100e-6)) / (1 + warmed(300e-6)) + ureal(0, 0.008 / 2)


def looped(value, low, high, power=1):
    """With `power` 2, the transmitter sends the root."""
    milliamps = received(4 + 16 * ((value - low) / (high - low)) ** (1 / power))
    return low + (high - low) * ((milliamps - 4) / 16) ** power


def pressure_cell(value, span, power=1):
    return looped(value + ureal(0, 0.075e-2 * span / 2) + warmed(0.02e-2 * span), 0, span, power)


def template_channels(p, t, span=2.5e6):
    sensed = t + ureal(0, (0.15 + 0.002 * abs(t - 273.15)) / 2) + ureal(0, 0.1 / 2)
    return pressure_cell(p, span), looped(sensed, 223.15, 323.15)
