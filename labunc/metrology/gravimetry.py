"""The volume of weighed water, as in ISO 8655-6. Densities are in g/mL, temperatures in °C."""

from math import exp

WEIGHTS_DENSITY = 8.0  # of the weights that balances are adjusted with, by convention
USUAL_HUMIDITY = 50.0  # %


def water_density(temperature: float) -> float:
    """The density of pure, air-free water from 0 to 40 °C (Tanaka and others, 2001)."""
    t = temperature
    return 0.99997495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


def air_density(temperature: float, pressure_hPa: float, humidity_percent: float) -> float:
    """The density of moist air, by the simplified CIPM formula."""
    vapour = 0.009 * humidity_percent * exp(0.061 * temperature)
    return (0.34848 * pressure_hPa - vapour) / (273.15 + temperature) / 1000


def z_factor(
    water_temperature: float,
    pressure_hPa: float,
    air_temperature: float | None = None,
    humidity_percent: float | None = None,
) -> float:
    """Z in V = m·Z, in µL/mg or mL/g. Unless given, the air is as warm as the water, at 50 %."""
    air = air_density(
        water_temperature if air_temperature is None else air_temperature,
        pressure_hPa,
        USUAL_HUMIDITY if humidity_percent is None else humidity_percent,
    )
    return (1 - air / WEIGHTS_DENSITY) / (water_density(water_temperature) - air)
