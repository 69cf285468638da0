"""What firmware modules need of MicroPython's `micropython` module in order to load on CPython."""

from typing import TypeVar

T = TypeVar("T")


def const(value: T) -> T:
    return value


def native(function: T) -> T:
    return function


viper = native
