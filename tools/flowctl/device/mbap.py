"""Modbus TCP's header. pymodbus has it too, but its framers change between minor releases."""

import struct

HEADER = struct.Struct(">HHHB")  # transaction, protocol, bytes that follow, unit


def frame(transaction: int, unit: int, pdu: bytes) -> bytes:
    return HEADER.pack(transaction, 0, len(pdu) + 1, unit) + pdu
