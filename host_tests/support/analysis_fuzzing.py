"""The fuzzer's target for the reader of analyses."""

import json

from flowcomputer.fluids import table_spec
from flowctl.errors import InputError
from flowctl.gases import analyses
from host_tests.support.passports import BARE, CERTIFICATE

SEEDS = [
    CERTIFICATE.encode(),
    CERTIFICATE.replace(";", " ").encode(),
    BARE.encode(),
    b"Date,C1,C2,N2,CO2,C6+,Density\n1 May,96.5,2.25,0.85,0.4,<0.01,0.69\n",
    b"mass %\nCH4=balance; C2H6=2.25; H2S=40 ppm; Total=100",
    "Density at 0 °C and 101.325 kPa;kg/m3;0.76\nN2;mol/mol;0.009\nCO2;%;0.3\n"
    "GCV (15/15 C);Btu/scf;1040\nReference temperature;°C;15\n".encode(),
    b"Day,C1,C2H4,C6+ 60/30/10,H2S\n,%,%,%,mg/Sm3\n1,95,4.8,0.2,3\n2,N/A,N/A,N/A,\n",
]


def read_analysis(data):
    """Whatever is not refused must be a composition that the device takes."""
    try:
        found = analyses.assess(analyses.parse(data))
    except InputError:
        return
    table_spec.check_composition(found.mole_percent, empirical=False)
    json.dumps(found.figures, allow_nan=False)
    assert found.lines() and all(found.comparisons)
