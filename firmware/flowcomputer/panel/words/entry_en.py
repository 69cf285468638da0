"""The words of the pages that change values, in English."""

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
standard_density.value=Standard density
differential_pressure.substitute=Substitute dp
downstream_pressure.substitute=Substitute outlet p
in_turn=Enter one by one
for_runs=For
which_runs=For which runs
figure.standard_density=Density
figure.calorific_value=Calorific val.
own_density=The standard density is not changed.
"""
