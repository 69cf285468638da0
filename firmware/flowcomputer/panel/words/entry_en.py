"""Entry: `?` begins a refusal, and `#0` is its first number, in English."""

WORDS = """
enter_pin=Enter the PIN
no_pin=No PIN is set, so nothing can be changed here. Set one with flowctl password.
hint_digit=Up, Down: change
hint_next=OK: next digit
hint_done=OK: done
hint_save=OK: save
hint_edit=Back: edit
now=Now
save=Save
to=To
saving=Saving…
saved=✓ Saved
refused=⚠ Refused
site.atmospheric_pressure=Atmospheric pressure
site.language=Language / Язык
gas.mole_percent=Composition, %
pressure.substitute=Substitute pressure
temperature.substitute=Substitute temp.
pressure.value=Entered pressure
temperature.value=Entered temperature
?wrong password=Wrong PIN.
?locked out for=Too many wrong PINs. Try again in #0 min.
?is below=The least value is #0.
?is above=The greatest value is #0.
?lies outside the=The value is outside the operating range.
?adds up to=The components add up to #0 %, not 100 %.
?has % of=Annex V cannot take #0 % of gases besides alkanes, nitrogen and CO2.
?the clock may=The clock may be corrected by #0 s a day; #1 s are left.
?the clock chip=The clock chip is silent. The new time lasts until a restart.
?the event log=The event log is full. Download and acknowledge it.
?flash has failed=Flash has failed, so a change cannot be logged.
?another change is=Another change is being made. Try again.
"""
