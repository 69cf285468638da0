"""The names of what an operator can enter, and of its tables and units, in English."""

from flowcomputer import features

WORDS = """
site=Site
psychrometer=Psychrometer
gas=Gas
pressure=Pressure
temperature=Temperature
downstream_pressure=Outlet pressure
density=Density
standard_density=Standard density
humidity=Humidity
atmospheric_pressure=Atmosphere
language=Language
en=English
ru=Русский
true=yes
false=no
mole_percent=Composition by moles
value=Entered
substitute=Substitute
barometer=Barometer
meter=Meter
dryness=Dryness
prover=Prover
cold_water=Cold water
ice=Ice
wet_bulb=Wet bulb
monitor=Monitor
flow=Flow
outlet_temperature=Outlet t
outlet_pressure=Outlet p
densitometer_temperature=Densitometer t
densitometer_pressure=Densitometer p
filter_drop=Filter
conditioner_drop=Conditioner
water_dew_point=Water dew point
hydrocarbon_dew_point=HC dew point
ethane=Ethane
propane=Propane
isobutane=Isobutane
n_butane=n-Butane
isopentane=Isopentane
n_pentane=n-Pentane
hexane=Hexane
heptane=Heptane
octane=Octane
nonane=Nonane
decane=Decane
hydrogen=Hydrogen
carbon_monoxide=CO
hydrogen_sulfide=H2S
helium=Helium
calorific_value=Calorific value
neopentane=Neopentane
differential_pressure=Differential
passport=Gas passport
"""
if features.HOT_WATER:
    WORDS += """return_temperature=Return t
return_pressure=Return p
"""
if features.METER_INDEX:
    WORDS += """\
meter.index=Meter's index
"""
