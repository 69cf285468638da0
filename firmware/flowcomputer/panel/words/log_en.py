"""The words of the two logs, in English."""

from flowcomputer import features

WORDS = """
event=Event
alarm=Alarm
by=By
repeats=Came back, times
first_start=First start
parameter_changed=Parameter changed
configuration_changed=Settings changed
firmware_changed=Firmware changed
seal_opened=Seal opened
seal_closed=Seal closed
password_changed=Password changed
key_changed=Record key changed
records_lost=Records lost
totals_restored=Totals restored
totals_lost=Totals lost
run_removed=Run removed
events_acknowledged=Events acknowledged
exception=Firmware error
service=Stopped for flashing
table_changed=Gas table changed
composition_normalised=Gas scaled to 100 %
analysis_rejected=Analysis rejected
power=Power cut
watchdog=Watchdog
crash=Crash
operator=operator
engineer=engineer
panel=panel
flash=flowctl flash
cleared=Cleared
raised=Raised
chattering=Comes and goes
signing_key=New signing key
key_restored=Key restored
configuration_restored=Settings restored
fram_replaced=Foreign FRAM replaced
processor_replaced=Processor replaced
bench_test=Bench test
format_changed=Format upgraded
scada=SCADA
config=from their copy
copy=their copy was damaged
uncompared=the old ones were unreadable
run_order=Order of the runs
reading=Reading
"""
if features.METER_INDEX:
    WORDS += """\
index_entered=Index entered
meter_replaced=Meter replaced
"""
if features.SUMMER_TIME:
    WORDS += "offset_changed=UTC offset changed\n"
