"""Recognises units as people spell them in titles, in English, Portuguese, Spanish and German."""

import re
import unicodedata

from daq.common.units import find_unit

# The spellings of a whole unit, and of the parts of one such as "litros por minuto".
_SPELLINGS = {
    "C": "oc *c celsius degcelsius grausc grauscelsius gradc gradcelsius gradosc degreesc degreec deg_c degreescelsius",
    "K": "kelvin degk",
    "F": "of *f fahrenheit deg_f degreesf degreef grausf gradosf degreesfahrenheit",
    "V": "volt volts vcc",
    "mV": "mvdc mvcc millivolts",
    "A": "adc amps",
    "ohm": "ohms ω",
    "W": "watt watts",
    "m2": "qm meter2 metre2 sqm squaremeter",
    "m3": "cbm",
    "m": "meter meters metre metres metro metros",
    "L": "lt lts ltr liter liters litre litres litro litros",
    "gal": "gallon gallons galoes galones usgal",
    "lb": "lbs lbm",
    "s": "sec second seg segundo sek sekunde",
    "min": "minute minuto",
    "h": "hr hour hora std stunde",
    "Wh": "w-hr",
    "kWh": "kw-hr",
    "km": "kilometer kilometers kilometre kilometres quilometros kilometros",
    "mL": "cc",
    "mL/min": "ccm",
    "L/min": "lpm",
    "L/h": "lph",
    "L/s": "lps",
    "gal/min": "usgpm",
    "gal/h": "gph",
    "ft3/min": "cfm",
    "km/h": "kmh kph kmph",
    "m/s": "mps",
    "mph": "mi/h miles/h",
    "knots": "knot kn kt kts nos nudos knoten",
    "ft/s": "fps",
    "ft/min": "fpm",
    "W/m2": "wm2 wm-2",
    "kW/m2": "kwm2 kwm-2",
    "Btu/h/ft2": "btu/hft2 btu/hrft2 btu/ft2h btu/ft2hr btu/ft2/h btu/h-ft2 btu/hr-ft2",
}
# No role is measured in these.
_OTHER_UNITS = (
    "% ° VAC W kW Wh kWh J kJ MJ Pa hPa kPa MPa bar mbar psi L mL m3 gal kg m cm mm rpm "
    "lux lx klux Bft Beaufort Rankine Langley Langleys Ly suns"
)
_NAMES = {unit.casefold(): unit for unit in (*_OTHER_UNITS.split(), "ohm")}
_USUAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_PER = re.compile(r"[ _](?:per|pro|por)[ _]")
_NEGATIVE_POWER = re.compile(r"[ .·*_]*(m|cm|s|min|h|hr)-([12])$")
_RUN_ON = re.compile(r"(?<=[a-z])(?:mph|kph|kmh|gpm|lpm|deg[cf])$|(?<=temp)[cf]$", re.IGNORECASE)  # windspeedmph
_BETWEEN_WORDS = re.compile(r"[\s_.-]+|(?<=[a-z]{3})(?=[A-Z])")
_QUALIFIERS = re.compile(r"(?:[ _.-](?:avg|average|mean|m[eé]d(?:ia)?|mittel|smp|tot|max|\d+ ?m))+$", re.IGNORECASE)
_UNMISTAKABLE = re.compile(
    r"[/°º]| (?:per|pro|por) |^(?:[gl]p[mh]|[mk]ph|kmh|knots|deg ?[cf]|fahrenheit|kelvin)$", re.I
)
_POWER_OF_TEN = r"[x×*]? ?(?:10 ?\^? ?[-−⁻]\d|10\^\d|1?e-\d+) ?[x×*·]?"
_SCALED = re.compile(
    rf"(?:{_POWER_OF_TEN}|0[.,]0*1|1/10+|[x×] ?10+|10+ ?[x×]|tenths of|uk|imperial|imp\.?) ?(.+)", re.IGNORECASE
)
_UNIT_PART = r"(?:[kmµμucd]?(?:w|wh|j|l|g|m|v|mol|cal)|w-hr|kw-hr|btu|gal|lbs?|ft|mi|t|bbl|oz|pulses?|kwh)[23]?"
_TIME_PART = r"(?:s|sec|min|h|hr|hour|hora|d|day|dia|tag)"
_UNIT_SHAPE = re.compile(
    rf"[°º] ?[a-z]{{1,2}}|(?:[gblfkmc]|ig|kg|ml)p[smhd]|cf[sh]|.*/{_TIME_PART}|{_UNIT_PART}/.+|.*/c?m2.*|.*[a-z]-[12]"
)


def unit_named(spelling: str) -> str | None:
    """The usual name of a unit, in brackets or not; None if it is no known unit."""
    plain = _plain(spelling)
    plain = _USUAL.get(plain, plain)
    if "/" in plain:
        plain = "/".join(_USUAL.get(part, part) for part in plain.split("/"))
        plain = _USUAL.get(plain.casefold(), plain)
    known = find_unit(plain) if plain else None
    return known.name if known else _NAMES.get(plain.casefold())


def looks_like_a_unit(text: str, square: bool) -> bool:
    """Whether unknown `text` has the shape of a unit. Square brackets seldom hold anything else."""
    if square and re.fullmatch(r"[^\W\d]{2,}", text):
        return True
    return len(text) < 30 and bool(_UNIT_SHAPE.fullmatch(_plain(text, keep_space=True)))


def is_scaled_unit(text: str) -> bool:
    """Whether it is a known unit with a factor or another country's size, as "0.1 m/s" and "UK gal/min" are."""
    scaled = _SCALED.fullmatch(text.strip())
    return bool(scaled and find_unit(unit_named(scaled[1]) or ""))


def unit_ending(name: str) -> list[str]:
    """The units that the last words of a name such as "flow_l_min" or "windMph" can spell, the longest first."""
    name = without_qualifiers(name)
    parts = _BETWEEN_WORDS.split(name)
    endings = [parts[-count:] for count in (3, 2, 1) if count < len(parts)]
    units = [unit for ending in endings for joint in ("/", " ") if (unit := unit_named(joint.join(ending)))]
    run_on = _RUN_ON.search(name)
    return [*units, unit] if run_on and (unit := unit_named(run_on[0])) else units


def without_qualifiers(name: str) -> str:
    """A name without the statistic or the height that loggers put after its unit, as in "WS_mph_10m_Avg"."""
    return _QUALIFIERS.sub("", name.strip()) if len(name) < 300 else name


def units_inside(name: str) -> list[str]:
    """The units anywhere in a name, as in "flow gal/min pump 2", but for spellings that are also ordinary words."""
    parts = [part for part in _BETWEEN_WORDS.split(re.sub(r"[,;:<>(){}\[\]]", " ", name[:300])) if part]
    runs = (parts[first : first + count] for count in (3, 2, 1) for first in range(len(parts) - count + 1))
    spellings = (joint.join(run) for run in runs for joint in ("/", " "))
    return [unit for text in spellings if _UNMISTAKABLE.search(text) and (unit := unit_named(text))]


def _plain(spelling: str, keep_space: bool = False) -> str:
    # "Â" is what is left where UTF-8 was read as cp1252.
    text = unicodedata.normalize("NFKD", spelling.replace("Â", "").replace("º", "°")).casefold()
    text = re.sub(r"[\u0300-\u036f()\[\]{}^]|\*\*", "", text).replace("−", "-").strip()
    text = re.sub(r"^[?'\ufffdø¡∞]+(?=[cf]$)", "°", text)  # a degree sign that a wrong code page has lost
    text = re.sub(r"/interval\w*$", "", _PER.sub("/", text))
    if keep_space:
        return re.sub(" ?/ ?", "/", text) if not re.search(r"\w{3}-\d", text) else ""
    text = _NEGATIVE_POWER.sub(lambda found: f"/{found[1]}{found[2].strip('1')}", text)
    return re.sub(r"[ ·]|(?<=\w)[.*]", "", text)
