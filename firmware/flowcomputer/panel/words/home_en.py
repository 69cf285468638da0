"""The words of the home pages, alarms among them, in English."""

from flowcomputer import features

WORDS = """
vc_m3=Standard volume|m³
vc_m3/h=Flow|m³/h
p_MPa=Pressure|MPa
t_C=Temperature|°C
flowing=Flowing
stopped=No flow
disturbed=Counted apart
entry=Change values
wait=Please wait…
no_alarms=No alarms
alarm_in=Alarm in
station=Station
mass_kg=Mass|kg
mass_kg/h=Flow|kg/h
heat_MJ=Heat|MJ
heat_MJ/h=Power|MJ/h
MWh/h=MW
relative_humidity=Humidity|%
dew_point_C=Dew point|°C
no_site=Nothing is metered.
no_site_remedy=Load a site file with
pressure_failed=Pressure failed
temperature_failed=Temperature failed
input_failed=Input failed
outside_table=Outside the table
not_choked=Nozzle not choked
reynolds_range=Re out of range
beta_range=d/D out of range
method_range=Outside the method
no_table=No property table
calculation_failed=Calculation failed
pressure_low=Pressure low
pressure_high=Pressure high
temperature_low=Temperature low
temperature_high=Temperature high
value_low=Value low
value_high=Value high
transmitter_failed=Transmitter failed
transmitters_disagree=Sensors disagree
analysis_failed=Analysis failed
saturation=Saturation
impossible_readings=Readings conflict
fram_failed=FRAM failed
flash_failed=Flash failed
clock_failed=Clock failed
not_configured=Not configured
late_cycle=Late cycle
task_failed=Firmware error
event_log_full=Event log full
locked_out=Log-in locked out
corrupt_record=Damaged record
maintenance=Maintenance
over_range=Over range
reverse_flow=Reverse flow
negative_heat=Negative heat
return_stopped=No return flow
key_failed=Signing key failed
pulses_behind=Pulse output lags
job_failed=Task cannot finish
no_part=Missing:
today=Today
yesterday=Yesterday
vc_m3.symbol=Vc
energy_MJ/h=Energy|MJ/h
natural_gas=natural gas
nitrogen=Nitrogen
argon=Argon
air=Air
methane=Methane
carbon_dioxide=CO2
oxygen=Oxygen
steam=steam
atmospheric_air=atmospheric air
water=Water
crude_oil=crude oil
refined_oil=refined oil
gasoline=gasoline
jet_fuel=jet fuel
fuel_oil=fuel oil
"""
if features.HOT_WATER:
    WORDS += """flow_range=Flow out of range
small_difference=t1-t2 too small
imbalance=Meters disagree
"""
if features.METER_INDEX:
    WORDS += """\
pulses_disagree=Pulses disagree
meter_tampered=Meter tampered with
index=Index
missed=Missed
"""
if features.SAMPLING:
    WORDS += "pulsation=Δp pulsates\n"
