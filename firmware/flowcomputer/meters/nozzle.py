"""One calculation of a critical nozzle's mass flow: section 12.2 of GOST R 8.972-2019."""

from micropython import const

from flowcomputer import alarms, reasons
from flowcomputer.fluids.table_spec import C_STAR, KAPPA, VISCOSITY, Z
from flowcomputer.meters.nozzle_formulas import (
    LARGEST_BETA,
    STANDARD_NOZZLES,
    area_factor,
    critical_mass_flux,
    discharge_coefficient,
    expanded,
    mach_number,
    reynolds_number,
    stagnation_pressure,
    stagnation_temperature,
    throat_area,
    throat_temperature,
)
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from flowcomputer.config.schema import Settings
    from flowcomputer.fluids.table import PropertyTable

# What `Nozzle.solve` leaves in its array.
MASS_FLOW = const(0)
FLOW_FUNCTION = const(1)
CD = const(2)
REYNOLDS = const(3)
P0 = const(4)
T0 = const(5)
INLET_Z = const(6)
INLET_KAPPA = const(7)
STAGNATION_VISCOSITY = const(8)
BETA = const(9)
MACH = const(10)
AREA_FACTOR = const(11)
RESULTS = const(12)

_REYNOLDS_TOLERANCE = 0.005  # (12.1)
_MOST_ROUNDS = const(8)


class Nozzle:
    def __init__(self, settings: "Settings", viscosity: float = 0.0) -> None:
        """`settings` is `[run.nozzle]`. A viscosity, if given, replaces the table's."""
        self._diameter = settings["diameter"]
        self._area = throat_area(self._diameter)
        self._expansion = settings["expansion"]
        self._pipe_diameter = settings.get("pipe_diameter", 0.0)
        self._pipe_expansion = settings["pipe_expansion"]
        self._measured_at = settings["measured_at"]
        self._recovery = settings["recovery_factor"]
        self._viscosity = viscosity
        self._law = STANDARD_NOZZLES[settings["throat"]]
        self._certificate = None
        if "calibration" in settings:
            from flowcomputer.meters.nozzle_certificate import Certificate

            self._certificate = Certificate(settings["calibration"], self._area)

    def solve(
        self,
        table: "PropertyTable",
        p1: float,
        t1: float,
        specific_constant: float,
        results: "array",
    ) -> int:
        """Fill `results` for this inlet state, and return the alarms of the limits it breaks."""
        raised = 0 if table.locate(p1, t1) else alarms.OUTSIDE_TABLE
        kappa = table.value(KAPPA)
        results[INLET_Z] = table.value(Z)
        results[INLET_KAPPA] = kappa

        p0, t0, beta, mach = p1, t1, 0.0, 0.0
        if self._pipe_diameter:
            beta = self._beta(t1, kappa)
            mach = mach_number(1.0 / (beta * beta), kappa)
            p0 = stagnation_pressure(p1, kappa, mach)
            t0 = stagnation_temperature(t1, kappa, mach, self._recovery)
            if not table.locate(p0, t0):
                raised = alarms.OUTSIDE_TABLE
            if beta > LARGEST_BETA and not self._certificate:
                raised |= alarms.BETA_RANGE

        c_star = table.value(C_STAR)
        viscosity = self._viscosity or table.value(VISCOSITY)
        warming = throat_temperature(t0, kappa) - self._measured_at
        c_t = area_factor(self._expansion, warming)
        diameter = expanded(self._diameter, self._expansion, warming)
        ideal_flow = self._area * c_t * critical_mass_flux(c_star, p0, t0, specific_constant)
        ideal_reynolds = reynolds_number(ideal_flow, diameter, viscosity)
        cd = self._discharge(ideal_reynolds)
        reynolds = cd * ideal_reynolds
        law = self._certificate.law if self._certificate else self._law
        if not law[3] <= reynolds <= law[4]:
            raised |= alarms.REYNOLDS_RANGE

        results[MASS_FLOW] = cd * ideal_flow
        results[FLOW_FUNCTION] = c_star
        results[CD] = cd
        results[REYNOLDS] = reynolds
        results[P0] = p0
        results[T0] = t0
        results[STAGNATION_VISCOSITY] = viscosity
        results[BETA] = beta
        results[MACH] = mach
        results[AREA_FACTOR] = c_t
        return raised

    def _beta(self, t1: float, kappa: float) -> float:
        """The ratio of the diameters at their working temperatures (9.1)."""
        warming = throat_temperature(t1, kappa) - self._measured_at
        pipe = expanded(self._pipe_diameter, self._pipe_expansion, t1 - self._measured_at)
        return expanded(self._diameter, self._expansion, warming) / pipe

    def _discharge(self, ideal_reynolds: float) -> float:
        """Cd, by successive approximation from 1 (12.1). Re is in proportion to Cd."""
        certificate = self._certificate
        a, b, n, _, _ = self._law
        cd = 1.0
        for _ in range(_MOST_ROUNDS):
            last = cd
            if certificate:
                cd = certificate.cd(cd * ideal_reynolds)
            else:
                cd = discharge_coefficient(a, b, n, cd * ideal_reynolds)
            if cd <= 0.0:
                raise refusal(reasons.REYNOLDS_TOO_LOW)
            if abs(cd - last) < _REYNOLDS_TOLERANCE * cd:
                break
        return cd
