"""Event codes, and who can cause an event. The numbers are stored: add, never renumber.

An event also holds three texts: a subject, an old value and a new value. Times among them are
Unix seconds. Alarms are declared in `flowcomputer.alarms`.
"""

from flowcomputer import features

FIRST_START = 0  # totals start from zero
OUTAGE = 1  # subject: "power", "watchdog" or "crash"; old, new: its start and end
PARAMETER_CHANGED = 2  # subject: the key
CONFIGURATION_CHANGED = 3  # old, new: digests
FIRMWARE_CHANGED = 4  # subject: the version; old, new: digests
CLOCK_SET = 5  # old, new: times
SEAL_OPENED = 6
SEAL_CLOSED = 7
PASSWORD_CHANGED = 8  # subject: the role
KEY_CHANGED = 9  # old, new: the record key's fingerprints
RECORDS_LOST = 10  # subject: the archive; old, new: the first and last numbers lost
TOTALS_RESTORED = 11  # subject: the copy used; new: the time of that copy
TOTALS_LOST = 12  # no copy was readable, so totals start from zero
RUN_REMOVED = 13  # subject: the run; old: its last totals
EVENTS_ACKNOWLEDGED = 14  # new: the last number downloaded
EXCEPTION = 15  # subject: the task; new: the exception
SERVICE = 16  # the device stopped metering to be flashed
TABLE_CHANGED = 17  # subject: the run; old, new: the tables' identifiers
COMPOSITION_NORMALISED = 18  # subject: the run; old: the sum as entered
ANALYSIS_REJECTED = 19  # subject: the run; old, new: the refusal's code, if any, and its text
SIGNING_KEY = 20  # old: the last key's fingerprint; new: the public key, x and y in hex
KEY_RESTORED = 21  # subject: the file that was damaged, and was written again from the other
CONFIGURATION_RESTORED = 22  # subject: "config" or "copy", whichever was damaged; new: the digest
FRAM_REPLACED = 23  # the FRAM was another device's, and was written over; old: its serial number
PROCESSOR_REPLACED = 24  # this device took over the FRAM's totals; old, new: serial numbers
FORMAT_CHANGED = 25  # old, new: the stored formats
INDEX_ENTERED = 26  # subject: the run; old: the m3 that the device had followed; new: as read
METER_REPLACED = 27  # the same, each with a space and its meter's serial number
OFFSET_CHANGED = 28  # as summer time began or ended; old, new: offsets from UTC, such as "+02:00"
BENCH_TEST = 29  # subject: "began", "ended" or "timed_out"; the time between is maintenance

EVENT_NAMES = (
    "first_start outage parameter_changed configuration_changed firmware_changed clock_set "
    "seal_opened seal_closed password_changed key_changed records_lost totals_restored "
    "totals_lost run_removed events_acknowledged exception service table_changed "
    "composition_normalised analysis_rejected signing_key key_restored configuration_restored "
    "fram_replaced processor_replaced format_changed"
)
if features.METER_INDEX or features.SUMMER_TIME or features.BENCH_TEST:  # names go by position
    EVENT_NAMES += " index_entered meter_replaced offset_changed bench_test"

DEVICE = 0
OPERATOR = 1
ENGINEER = 2
PANEL = 3  # whoever knows the PIN; may do what an operator may
FLASHER = 4  # `flowctl flash`, with the seal open
HOST = 5  # an Enron host, which may set the clock as an operator may

WHO_NAMES = "device operator engineer panel flash scada"

# What an entry of the alarm log says.
CLEARED = 0  # `count` is how many times it came back while it was chattering
RAISED = 1
CHATTERING = 2  # raised again too soon; nothing more is logged until it has stayed clear

STATE_NAMES = "cleared raised chattering"
