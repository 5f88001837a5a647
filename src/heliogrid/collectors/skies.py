"""The three clear-sky models of the 2020 Cameroon paper, as plain array formulas.

A dagger marks a form reconstructed from that paper's damaged text (see docs/clear-sky.md).
Irradiances are in W m-2 and altitudes in km. The sun is above the horizon throughout.
"""

from typing import NamedTuple

import numpy as np

from heliogrid.sun.daily import Array, cosd, sind

# Table 2: T0, u and v of the turbidity in five zones of France.
ZONES = {
    "mediterranean-coast": (3.25, -1.1, -0.15),
    "mediterranean-interior": (3.15, -0.5, -0.05),
    "atlantic": (3.25, -0.7, -0.15),
    "continental": (3.75, -0.2, -0.05),
    "large-city": (4.05, -0.5, -0.1),
}
# A, B and C of Liu and Jordan. The polluted sky's C† is printed as 5.
SKIES = {"very-clear": (1300, 87, 6), "medium": (1230, 125, 4), "polluted": (1200, 187, 2.5)}


class PlaneAngles(NamedTuple):
    sin_height: Array
    cos_incidence: Array
    """Held at 0 or more."""
    slope: Array
    albedo: Array

    @property
    def sky_view(self) -> Array:
        return (1 + cosd(self.slope)) / 2

    def total(self, dni: Array, dhi: Array, sky: Array) -> Array:
        """Beam, the `sky`'s diffuse light, and the ground's."""
        ground = self.albedo * (dni * self.sin_height + dhi) * (1 - self.sky_view)
        return dni * self.cos_incidence + np.maximum(sky, 0) + ground


class Irradiance(NamedTuple):
    dni: Array
    dhi: Array
    poa: Array


def zone_turbidity(zone: str, day: Array) -> Array:
    """β = T0 + u cos(0.986 q) + v sin(0.986 q)†."""
    mean, u, v = ZONES[zone]
    return mean + u * cosd(0.986 * day) + v * sind(0.986 * day)


def eufrat(plane: PlaneAngles, day: Array, altitude: Array, turbidity: Array) -> Irradiance:
    """EUFRAT, for a Linke turbidity β."""
    sin_h, alpha = plane.sin_height, 1 + 0.034 * cosd(360 * day / 365)
    air_mass = (1 - 0.1 * altitude) / sin_h  # †
    dni = 1367 * alpha * np.exp(-air_mass * turbidity / (0.9 * air_mass + 9.4))
    ghi = alpha * (1270 - 56 * turbidity) * sin_h ** ((turbidity + 36) / 33)
    dhi = np.maximum(ghi - dni * sin_h, 0)
    isotropic = 1 - dni / (1367 * alpha)  # F2†
    beam_ratio = np.maximum(plane.cos_incidence / sin_h, plane.sky_view)
    sky = dhi * (isotropic * plane.sky_view + (1 - isotropic) * beam_ratio)  # †
    return Irradiance(dni, dhi, plane.total(dni, dhi, sky))


def brichambaut(plane: PlaneAngles, day: Array, altitude: Array, lat: Array) -> Irradiance:
    """Perrin de Brichambaut, as Capderou gives it. It makes its own turbidity."""
    sin_h, log_sin_h, season = (
        plane.sin_height,
        np.log(plane.sin_height),
        sind(360 * (day - 121) / 365),
    )
    gases = (
        2.4 - 0.9 * sind(lat) + 0.1 * (2 + sind(lat)) * season - 0.2 * altitude
        - (1.22 + 0.14 * season) * (1 - sin_h)
    )  # fmt: skip
    molecules, aerosols = 0.89**altitude, (0.9 + 0.4 * season) * 0.63**altitude
    scattering = molecules + aerosols
    # On high mountains the first term would turn the air into an amplifier.
    linke = np.maximum(gases + scattering, molecules)
    solar = 1353 * (1 + 0.0334 * cosd(360 * (day - 2) / 365))  # †
    dni = solar * np.exp(-linke / (0.9 + 9.4 * sin_h / molecules))
    b = np.log(scattering) - 2.8 + 1.02 * (1 - sin_h) ** 2
    dhi = solar * np.exp(-1 + 1.06 * log_sin_h + 1.1 - np.hypot(1.1, b))

    # On a slope†: light from around the sun, from the horizon, and back from the ground.
    b = np.log(scattering) - 2.28 - 0.5 * log_sin_h
    a = 3.1 - 0.4 * b
    circumsolar = solar * np.exp(-2.48 + sin_h + a - np.hypot(a, 2 * b))
    a, b = np.log(scattering) - 3.1 - log_sin_h, np.exp(-0.2 + 1.75 * log_sin_h)
    horizon = solar * -0.02 * a / (a**2 + a * b + 1.8) * np.exp(sin_h)
    returned = 0.9 * (plane.albedo - 0.2) * (dni * sin_h + dhi) * np.exp(-4 / np.sqrt(scattering))
    sky = (
        circumsolar * plane.cos_incidence
        + (dhi - circumsolar * sin_h + returned) * plane.sky_view
        + horizon * sind(plane.slope)
    )
    return Irradiance(dni, dhi, plane.total(dni, dhi, sky))


def liu_jordan(plane: PlaneAngles, sky: str) -> Irradiance:
    """Liu and Jordan, for one of SKIES."""
    a, b, c = SKIES[sky]
    height = np.degrees(np.arcsin(plane.sin_height))
    dni, dhi = a * np.exp(-1 / (c * sind(height + 2))), b * plane.sin_height**0.4
    return Irradiance(dni, dhi, plane.total(dni, dhi, dhi * plane.sky_view))
