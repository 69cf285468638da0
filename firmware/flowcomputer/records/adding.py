"""One cycle of one run, added to its counters and its statistics with no float made.

Each float would be an object on the heap. So the run's floats are read as words, and multiplied
and summed in integers that fit 31 bits. What a sum's last place cannot take is carried to the
next cycle. `records.counters.Totalizer` is the only caller.
"""

# The viper emitter takes no `-> None`.
# mypy: allow-untyped-defs, allow-incomplete-defs
# ruff: noqa: ANN201

import micropython
from micropython import const

from flowcomputer.words import ptr8, ptr32

# A totalizer's state, in words: the cycle's values, the remainder of each sum, and a flag.
RATES = const(0)
MEANS = const(3)
EXTRAS = const(7)
WEIGHT = const(13)  # the rate by which means are weighted
_COUNTER_RESTS = const(14)
_STATS_RESTS = const(37)
FULL = const(50)  # set once a counter has little room left
STATE_WORDS = const(51)

# Its traits, in bytes: for each value the index of its factor, and the exponent that it must stay
# below; and which rate is the weight.
_CEILINGS = const(14)
_WEIGHT_FROM = const(27)

# A term is two bytes: a value, and the counter that it goes to, or with these a statistic.
TO_STATS = const(64)
WEIGHTED = const(128)  # times the weight, and not a factor

# A time is a word of its high bits. The low bits of all the times follow, three to a word.
TIME_COUNT = const(9)
TIME_REST_BITS = const(10)
_TIME_REST = const((1 << TIME_REST_BITS) - 1)

_LOW_BITS = const(29)  # of a counter
_LOW = const((1 << _LOW_BITS) - 1)
_ONE = const(1 << 23)  # a float32's hidden bit
_REST = const((1 << 24) - 1)


@micropython.viper
def gather(state: object, traits: object, rates: object, means: object, extras: object) -> bool:
    """Take a cycle's values. False if one is beyond its ceiling, as one that is not finite is."""
    row = ptr32(state)
    trait = ptr8(traits)
    source = ptr32(rates)
    first = 0
    at = 0
    while at < WEIGHT:
        if at == MEANS:
            source = ptr32(means)
            first = at
        elif at == EXTRAS:
            source = ptr32(extras)
            first = at
        bits = source[at - first]
        if bits >> 23 & 255 >= trait[_CEILINGS + at]:
            return False
        row[at] = bits
        at += 1
    row[WEIGHT] = row[trait[_WEIGHT_FROM]]
    return row[FULL] == 0


@micropython.viper
def add(
    state: object,
    traits: object,
    factors: object,
    terms: object,
    end: int,
    counters: object,
    first: int,
    hour: object,
    top: int,
):
    """Add value times factor for each term before `end`. `first` and `top` are the run's words."""
    row = ptr32(state)
    trait = ptr8(traits)
    factor = ptr32(factors)
    term = ptr8(terms)
    words = ptr32(counters)
    stats = ptr32(hour)
    weight = 0
    at = 0
    while at < end:
        source = term[at]
        target = term[at + 1]
        at += 2
        a = row[source]
        b = weight if target & WEIGHTED else factor[trait[source]]
        power = a >> 23 & 255
        exponent = power + (b >> 23) - 281
        if power == 0 or b == 0 or exponent < -140:
            continue

        # The product is amount * 2**exponent, with 28 or 29 bits in the amount.
        a_high = a >> 12 & 0x7FF | 0x800
        b_high = b >> 12 & 0x7FF | 0x800
        a_low = a & 0xFFF
        b_low = b & 0xFFF
        amount = a_high * b_low + a_low * b_high + (a_low * b_low >> 12) + 64 >> 7
        amount += a_high * b_high << 5
        if a >> 31 & 1:
            if source == WEIGHT:
                continue
            amount = 0 - amount
        elif source == WEIGHT:
            spare = 4 + (amount >> 28)
            weight = (exponent + spare + 149 << 23) + ((amount >> spare - 1) + 1 >> 1)

        # The sum is high + low / 2**24 of its last place, which is 2**below of the amount's.
        high = 0
        if target & TO_STATS:
            rest = _STATS_RESTS + (target & 63)
            place = top + (target & 63)
            bits = stats[place]
            power = bits >> 23 & 255
            low = 0
            if power:
                low = row[rest]
                high = bits & _ONE - 1 | _ONE
                if bits >> 31 & 1:
                    high = 0 - high
            else:
                power = exponent + 155
            while power < exponent + 155:
                low = ((high & 1) << 24 | low) >> 1
                high >>= 1
                power += 1
            below = power - 150 - exponent
        else:
            rest = _COUNTER_RESTS + target
            place = first + 2 * target
            low = row[rest]
            below = 0 - exponent

        carry = 0
        if below < 0:  # only a counter's last place can be the smaller
            carry = amount >> _LOW_BITS + below
            high = (amount & (1 << _LOW_BITS + below) - 1) << 0 - below
        elif below <= 24:
            high += amount >> below
            low += (amount & (1 << below) - 1) << 24 - below
        elif below < 54:
            low += amount >> below - 24
        high += low >> 24
        low &= _REST

        if target & TO_STATS:
            while high >= 2 * _ONE or high <= -2 * _ONE:
                low = ((high & 1) << 24 | low) >> 1
                high >>= 1
                power += 1
            while high < _ONE and high > -_ONE and power > 0:
                high = high + high + (low >> 23)
                low = (low & _REST >> 1) << 1
                power -= 1
            if power == 0:
                stats[place] = 0
            elif high < 0:
                stats[place] = (high >> 31) << 31 | (power - 1 << 23) - high
            else:
                stats[place] = (power - 1 << 23) + high
        else:
            high += words[place]
            words[place] = high & _LOW
            carry += high >> _LOW_BITS
            if carry:
                carry += words[place + 1]
                words[place + 1] = carry
                if (carry >> 29) + 5 & 7 < 2:  # beyond three quarters of an int32, either way
                    row[FULL] = 1
        row[rest] = low


@micropython.viper
def add_time(counters: object, first: int, which: int, ms: int):
    """Add to each time whose bit is set. `first` is the word of the first time."""
    words = ptr32(counters)
    rests = first + TIME_COUNT
    shift = 0
    while which:
        if which & 1:
            rest = words[rests] >> shift & _TIME_REST
            total = rest + ms
            words[first] = words[first] + (total >> TIME_REST_BITS)
            words[rests] = words[rests] ^ (rest ^ total & _TIME_REST) << shift
        which >>= 1
        first += 1
        shift += TIME_REST_BITS
        if shift == 3 * TIME_REST_BITS:
            shift = 0
            rests += 1


@micropython.viper
def widen(state: object, sources: object, hour: object, least: int):
    """Take three values into the three least and, after them, the three greatest.

    Floats that are not negative compare as their words do. The second, a temperature, is never
    zero once there has been a cycle.
    """
    row = ptr32(state)
    source = ptr8(sources)
    stats = ptr32(hour)
    seen = stats[least + 4]
    at = 0
    while at < 3:
        bits = row[source[at]]
        if bits >> 31 & 1:
            bits = 0
        if seen == 0 or bits < stats[least]:
            stats[least] = bits
        if bits > stats[least + 3]:
            stats[least + 3] = bits
        least += 1
        at += 1


@micropython.viper
def witness(state: object, sources: object, count: int, hour: object, first: int):
    """Copy these values to the statistics, if there is flow."""
    row = ptr32(state)
    source = ptr8(sources)
    stats = ptr32(hour)
    if row[RATES] >> 23 & 255:
        while count:
            count -= 1
            stats[first + count] = row[source[count]]
