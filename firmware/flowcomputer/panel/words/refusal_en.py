"""Refusals in English: `?` and the first three words of each. `#0` is its first number."""

WORDS = """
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
?can be added=Adding or removing this takes an open seal.
?is not possible=This value is not possible. Check its unit.
?is far from=The value is far from the #0 kg/m³ of this gas.
?is too low=It is too low for that much nitrogen and CO2.
?the site counts=For this gas, gross or net as set, it is near #0 MJ/m³.
?the gas would=The gas would condense at #0 MPa. Check its figures.
?the gas is=The gas is too rich for its method. Check its figures.
?the properties jump=The gas has two phases near #0 MPa. Check its figures.
?the table needs=There is no room for the table of this gas.
?the stored configuration=The stored settings are damaged. Flash them again.
"""
