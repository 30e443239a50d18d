"""Checks a weather file's sunlight against the sun, and gives it a beam and a diffuse part that add up."""

import numpy as np
import pandas as pd

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.translation.month_names import named_months
from model import decomposition, sky, sun
from model.base import Array

_CLOCK_MISFIT = 0.015  # of the global irradiation
_MONTH_MISFIT = 0.05  # sound files are within 0.04
_OFF_NOON_MIN = 40  # clouds alone move the middle of the daylight by up to 15 minutes
_IMPOSSIBLE_SHARE = 0.02
_HOURS_TO_CHECK = 8784
_DAYLIGHT_W_M2 = 50  # of diffuse light


def without_a_dead_global(hours: pd.DataFrame) -> list[Message]:
    """Blank a global irradiance that is zero beside a beam and a diffuse part, so that they can give it."""
    has_parts = hours["dni"].notna() & (hours["dhi"] > 0)
    dead, light = has_parts & (hours["ghi"] <= 0), has_parts & (hours["dhi"] > _DAYLIGHT_W_M2)
    if not (dead & light).any():
        return []
    hours.loc[dead, "ghi"] = np.nan
    return [
        warn(
            "weather_global_rebuilt",
            "The weather file's global radiation is zero in {share:.3g} % of the hours of daylight. It is rebuilt "
            "there from the beam and the diffuse part.",
            share=100 * (dead & light).sum() / light.sum(),
        )
    ]


def clock_error_min(hours: pd.DataFrame, utc: pd.DatetimeIndex, latitude_deg: float, longitude_deg: float) -> int:
    """What must be added to the times for the sun to fit the sunlight.

    A wrong clock breaks global = diffuse + beam·cos(zenith). PVGIS's EPW files, for one, name a zone and keep their
    rows in UTC. Where that sum cannot tell, the middle of the mean day's light must be near noon.
    """
    light = hours["ghi"].fillna(hours["dhi"] + hours["dni"] / 2)  # The sum's true weights would not move its middle.
    if hours[["ghi", "dhi", "dni"]].notna().all(axis=1).mean() > 0.25 and hours["ghi"].sum() > 0:
        some = hours.iloc[:_HOURS_TO_CHECK]

        def zenith_deg(minutes: int) -> Array:
            times = utc[: len(some)] + pd.Timedelta(minutes=minutes)
            return sky.sun_position_deg(times, latitude_deg, longitude_deg)[0]

        if (as_written := _misfit(some, zenith_deg(0))) <= _CLOCK_MISFIT:
            return 0
        zeniths = {minutes: zenith_deg(minutes) for minutes in range(0, 60, 10)}
        by_shift = {60 * h + m: _misfit(some, np.roll(z, -h)) for m, z in zeniths.items() for h in range(-12, 12)}
        best = min(by_shift, key=by_shift.__getitem__)
        if by_shift[best] < min(as_written / 2, _MONTH_MISFIT):
            return best
    if light.count() < 0.25 * len(light):
        return 0  # A slope's light is not centred on noon, and a few hours prove nothing.
    mean_day = light.groupby(hour_angle_deg(utc, longitude_deg).round()).mean()
    late_min = 4 * np.degrees(np.angle(np.sum(mean_day * np.exp(1j * np.radians(mean_day.index)))))
    return -30 * round(late_min / 30) if abs(late_min) > _OFF_NOON_MIN else 0


def hour_angle_deg(utc: pd.DatetimeIndex, longitude_deg: float) -> Array:
    """Give the hour angle in mean solar time, from −180 at midnight."""
    return np.asarray((15 * (utc.hour + utc.minute / 60) + longitude_deg) % 360 - 180)


def fitted_latitude_deg(hours: pd.DataFrame, utc: pd.DatetimeIndex, longitude_deg: float) -> float | None:
    """Where the beam and the diffuse part add up to the global, to about 1°. None if they do so nowhere."""
    from pvlib.solarposition import equation_of_time_spencer71

    day = utc.day_of_year.to_numpy()
    angle_deg = hour_angle_deg(utc, longitude_deg) + equation_of_time_spencer71(day) / 4
    misfits = {
        latitude: _misfit(hours, sun.position_deg(latitude, sun.declination_deg(day), angle_deg)[0])
        for latitude in range(-70, 71)
    }
    best = min(misfits, key=misfits.__getitem__)
    return best if 0 < misfits[best] < 0.1 else None


def require_possible(label: str, hours: pd.DataFrame, latitude_deg: float) -> None:
    above_w_m2 = sun.SOLAR_CONSTANT_W_M2 * np.maximum(np.cos(np.radians(hours["zenith_deg"])), 0)
    if (hours["ghi"] - above_w_m2 - 50).clip(lower=0).sum() > _IMPOSSIBLE_SHARE * max(hours["ghi"].sum(), 1):
        raise InputError.of(
            "weather_above_atmosphere",
            "{path} has more sunlight than reaches the top of the atmosphere at latitude {latitude:g}°. It is from "
            "another place, or its unit is wrong.",
            "Check the latitude's sign, or download it again.",
            path=label,
            latitude=latitude_deg,
        )


def to_the_horizontal(label: str, hours: pd.DataFrame, plane_deg: tuple[float, float] | None) -> list[str]:
    """Fill in the global irradiance from its parts, or from the light on a slope. It returns what it assumed."""
    cos_zenith = np.maximum(np.cos(np.radians(hours["zenith_deg"])), 0)
    hours["ghi"] = hours["ghi"].fillna(hours["dhi"] + hours["dni"] * cos_zenith)
    if hours["ghi"].notna().any() or hours["poa_global"].isna().all():
        return []
    if plane_deg is None:
        raise InputError.of(
            "weather_plane_unknown",
            "{path} gives the sunlight on a plane that moves, or that it does not name.",
            "Download it for a fixed slope of 0°, with the radiation components.",
            path=label,
        )
    sun_at = (hours["zenith_deg"].to_numpy(), hours["sun_azimuth_deg"].to_numpy(), hours.index.day_of_year.to_numpy())
    hours["ghi"], hours["dni"] = decomposition.from_a_plane(
        hours["poa_global"].to_numpy(), hours["poa_direct"].to_numpy(), *plane_deg, *sun_at
    )
    if not plane_deg[0]:
        return []
    return [
        warn(
            "weather_on_a_slope",
            "The weather file gives the sunlight on a slope of {tilt:g}° with azimuth {azimuth:g}°. That on the "
            "horizontal is worked back from it.",
            "A file for a slope of 0° is better for other tilts.",
            tilt=plane_deg[0],
            azimuth=plane_deg[1],
        )
    ]


def split(hours: pd.DataFrame) -> tuple[list[Message], list[str]]:
    """Give every hour a beam and a diffuse part that add up to its global. It returns warnings and notes.

    The global is the one that stations measure, so it is never changed.
    """
    ghi, zenith_deg, day = hours["ghi"], hours["zenith_deg"].to_numpy(), hours.index.day_of_year.to_numpy()
    cos_zenith, month = np.maximum(np.cos(np.radians(zenith_deg)), 0), hours.index.to_period("M")
    dhi, dni = hours["dhi"].clip(lower=0), hours["dni"].clip(lower=0)
    estimate = pd.Series(sky.erbs_diffuse_w_m2(ghi.to_numpy(), zenith_deg, day), hours.index)
    parts = dhi + dni * cos_zenith
    whole = pd.DataFrame({"ghi": ghi, "parts": parts, "misfit": (parts - ghi).abs(), "dhi": dhi, "erbs": estimate})
    sums = whole.dropna().groupby(month[parts.notna()]).sum()
    # The fixed part spares the dark months of high latitudes, whose few hours of low sun never add up well.
    broken = sums[sums["misfit"] > _MONTH_MISFIT * sums["ghi"] + 1000]
    # A diffuse part that is itself far too small would turn into beam.
    unusable = broken.index[~(broken["dhi"] / broken["erbs"]).between(0.6, 1.6)]
    dni, dhi = dni.mask(month.isin(broken.index)), dhi.mask(month.isin(unusable))
    estimated = dhi.isna() & dni.isna() & (ghi > 0)
    incomplete = dhi.isna() | dni.isna()
    dhi = dhi.fillna(ghi - dni * cos_zenith).fillna(estimate).clip(lower=0)
    beam = decomposition.beam_normal_w_m2(ghi.to_numpy(), dhi.to_numpy(), zenith_deg, day)
    hours["dni"], hours["dhi"] = dni.mask(incomplete, beam), dhi.mask(incomplete, ghi - beam * cos_zenith)
    warnings, notes = [], []
    if len(broken):
        months = sorted(set(broken.index.month))
        warnings.append(
            warn(
                "weather_parts_disagree",
                "The weather file's beam and diffuse parts do not add up to its global radiation {when}: they are "
                "{share:.0f} % of it, and miss it hour by hour by {misfit:.0f} %. The beam is rebuilt from the global.",
                when=say("in any month") if len(months) == 12 else say("in {months}", months=named_months(months)),
                share=100 * broken["parts"].sum() / max(broken["ghi"].sum(), 1),
                misfit=100 * broken["misfit"].sum() / max(broken["ghi"].sum(), 1),
            )
        )
    if estimated.any():
        notes.append(
            say(
                "For {share:.3g} % of the hours of daylight, the weather file has only the global radiation. Its "
                "beam and diffuse parts are derived from it, by the hourly correlation of Erbs{SOURCE:erbs}.",
                share=100 * estimated.sum() / (ghi > 0).sum(),
            )
        )
    return warnings, notes


def _misfit(hours: pd.DataFrame, zenith_deg: Array) -> float:
    ghi, dhi, dni = (hours[name].to_numpy() for name in ("ghi", "dhi", "dni"))
    gaps = np.abs(dhi + dni * np.maximum(np.cos(np.radians(zenith_deg)), 0) - ghi)
    return float(np.nansum(gaps) / max(ghi[np.isfinite(gaps)].sum(), 1))
