"""Physical dimensions, as exponents of m, kg, s, K and rad."""

from functools import cache, lru_cache

from tensodsl.language.values.errors import DimensionProblem

Dimension = tuple[int, ...]

_WHOLE = 12  # exponents count twelfths, so that square, cube and fourth roots stay exact
_BASE_UNITS = ("m", "kg", "s", "K", "rad")


def _of(m: int = 0, kg: int = 0, s: int = 0, kelvin: int = 0, rad: int = 0) -> Dimension:
    return tuple(_WHOLE * exponent for exponent in (m, kg, s, kelvin, rad))


NUMBER = _of()
LENGTH, AREA, VOLUME, SECOND_MOMENT = _of(1), _of(2), _of(3), _of(4)
WARPING = _of(6)
MASS, LINE_MASS, AREA_MASS, DENSITY = _of(0, 1), _of(-1, 1), _of(-2, 1), _of(-3, 1)
TIME, FREQUENCY, SPEED, ACCELERATION = _of(s=1), _of(s=-1), _of(1, 0, -1), _of(1, 0, -2)
FORCE, LINE_FORCE, STRESS, MOMENT = _of(1, 1, -2), _of(0, 1, -2), _of(-1, 1, -2), _of(2, 1, -2)
POWER = _of(2, 1, -3)
TEMPERATURE, EXPANSION = _of(kelvin=1), _of(kelvin=-1)
ANGLE = _of(rad=1)

# What each is called, its SI unit, and the unit that an engineer would write.
_KNOWN = {
    NUMBER: ("a plain number", "", ""),
    LENGTH: ("a length", "m", "m"),
    AREA: ("an area", "m^2", "m^2"),
    VOLUME: ("a volume", "m^3", "m^3"),
    SECOND_MOMENT: ("a second moment of area", "m^4", "cm^4"),
    WARPING: ("a warping constant", "m^6", "cm^6"),
    MASS: ("a mass", "kg", "kg"),
    LINE_MASS: ("a mass per length", "kg/m", "kg/m"),
    AREA_MASS: ("a mass per area", "kg/m^2", "kg/m^2"),
    DENSITY: ("a density", "kg/m^3", "kg/m^3"),
    TIME: ("a time", "s", "s"),
    FREQUENCY: ("a frequency", "Hz", "Hz"),
    SPEED: ("a speed", "m/s", "m/s"),
    ACCELERATION: ("an acceleration", "m/s^2", "m/s^2"),
    FORCE: ("a force", "N", "kN"),
    LINE_FORCE: ("a force per length", "N/m", "kN/m"),
    STRESS: ("a force per area", "Pa", "MPa"),
    MOMENT: ("a moment", "N*m", "kN*m"),
    TEMPERATURE: ("a temperature change", "K", "K"),
    EXPANSION: ("a strain per degree", "K^-1", "K^-1"),
    _of(2, 1, -2, rad=-1): ("a moment per angle", "N*m/rad", "kN*m/rad"),
    ANGLE: ("an angle", "rad", "deg"),
}


@cache
def times(first: Dimension, second: Dimension) -> Dimension:
    return tuple(a + b for a, b in zip(first, second, strict=True))


@cache
def over(first: Dimension, second: Dimension) -> Dimension:
    return tuple(a - b for a, b in zip(first, second, strict=True))


@lru_cache(maxsize=1024)
def power(dimension: Dimension, exponent: float) -> Dimension:
    raised = [part * exponent for part in dimension]
    if any(not abs(part) < 1000 * _WHOLE or abs(part - round(part)) > 1e-9 for part in raised):
        raise DimensionProblem(
            f"cannot raise {describe(dimension)} to the power {exponent:g}",
            f"divide by a reference value first, such as `1 {usual_unit(dimension)}`",
        )
    return tuple(round(part) for part in raised)


def describe(dimension: Dimension) -> str:
    return _KNOWN[dimension][0] if dimension in _KNOWN else f"a quantity in {si_unit(dimension)}"


def si_unit(dimension: Dimension) -> str:
    if dimension in _KNOWN:
        return _KNOWN[dimension][1]
    factors = [(unit, part / _WHOLE) for unit, part in zip(_BASE_UNITS, dimension, strict=True) if part]
    return "*".join(unit if exponent == 1 else f"{unit}^{exponent:g}" for unit, exponent in factors)


def usual_unit(dimension: Dimension) -> str:
    return _KNOWN[dimension][2] if dimension in _KNOWN else si_unit(dimension)
