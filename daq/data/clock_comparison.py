"""Warns where the clocks of two loggers seem to differ. It moves neither."""

from collections.abc import Iterator

import numpy as np

from daq.bench import Role
from daq.common.messages import Message, warn
from daq.data.alignment import middles_s
from daq.data.recording import Recording, is_overload
from daq.parsing.text import format_duration
from model.base import Array

_RESPONSE_S = 300  # A collector's outlet can follow the sun by this much, with both clocks right.
_WIDEST_S = 14 * 3600  # that two zones differ
_FEWEST, _MOST = 15, 20_000  # steps
_DAY_LONG_S = 5 * 3600  # From this span on, the day's rise and fall shows a clock, even under a clear sky.


def compare_clocks(base: Recording, other: Recording, roles: dict[str, Role]) -> Iterator[Message]:
    """Warn if the clocks of two loggers differ.

    `roles` are by column name. The same quantity in both is compared, else the sun with the collector's rise.
    """
    ours, theirs = ({roles.get(c.name): v for c, v in zip(r.columns, r.readings.T, strict=True)} for r in (base, other))
    if "irradiance" not in theirs and "irradiance" in ours:
        theirs = {"irradiance": theirs["outlet"]} if "outlet" in theirs else {}
    if "irradiance" not in theirs or not ours.keys() & {"irradiance", "outlet"}:
        return
    signal = ours["irradiance"] if "irradiance" in ours else ours["outlet"] - ours.get("inlet", 0)
    step_s = max(base.interval_s, other.interval_s, 10)
    lag_s = _lag_s(middles_s(base, base), signal, middles_s(other, base), theirs["irradiance"], step_s)
    if lag_s is not None:
        yield warn(
            "clocks_differ",
            "The two loggers' clocks seem to differ: the sunlight in {names} fits the other readings best if its "
            "times are moved by about {sign}{lag}, less the collector's own delay.",
            "Check each file's time zone.",
            "To move that sunlight, import again with {OPTION:clock-offset FILE={sign}{seconds}s}, for the file that "
            "has it. If the other file's clock is the wrong one, move that file, with the opposite sign.",
            names=", ".join(column.name for column in other.columns if roles.get(column.name) == "irradiance"),
            sign="+" if lag_s > 0 else "-",
            lag=format_duration(abs(lag_s)),
            seconds=round(abs(lag_s)),
        )


def _lag_s(own_s: Array, own: Array, sun_s: Array, sun: Array, step_s: float) -> float | None:
    """What to add to `sun_s` for the best correlation, if that is plainly better than with both clocks right."""
    count = min(int((own_s[-1] - own_s[0]) / step_s) + 1, _MOST)
    if count < (_FEWEST if step_s < 1800 else 7):
        return None
    reach = int(_WIDEST_S / step_s)
    near = _block_means((own_s - own_s[0]) / step_s, own, count)
    wide = _block_means((sun_s - own_s[0]) / step_s + reach, sun, count + 2 * reach)
    lags_s = (reach - np.arange(2 * reach + 1)) * step_s
    right = (lags_s >= -step_s) & (lags_s <= _RESPONSE_S + step_s)
    # Clouds show in the changes from step to step. The day's course shows only an error of an hour or so.
    trials = [(np.diff(near), np.diff(wide), 0.0)] + ([(near, wide, 2700.0)] if count * step_s >= _DAY_LONG_S else [])
    for one, other, least_s in trials:
        r, pairs = _correlations(one, other)
        best = int(np.argmax(r * np.sqrt(pairs)))
        # Fisher's z: the best of many lags is seldom 5 standard deviations from nothing by chance.
        z = np.arctanh(r.clip(-0.999, 0.999))
        plain = r[best] > (0.9 if least_s else 0.5) and z[best] * np.sqrt(max(pairs[best] - 3, 0)) > 5
        if plain and abs(lags_s[best]) >= least_s and z[best] - z[right].max() > 0.35:
            return float(lags_s[best])
        if plain and right[best]:
            return None
    return None


def _block_means(steps: Array, values: Array, count: int) -> Array:
    blocks = np.floor(steps + 0.5).astype(np.int64)
    used = (blocks >= 0) & (blocks < count) & np.isfinite(values) & ~is_overload(values)
    sums, counts = (np.bincount(blocks[used], weights, count) for weights in (values[used], None))
    return sums / np.where(counts > 0, counts, np.nan)


def _correlations(near: Array, wide: Array) -> tuple[Array, Array]:
    """Pearson's r of `near` with each stretch of `wide`, and how many pairs it has. It is 0 where they are too few."""
    from scipy.signal import correlate

    def powers(values: Array) -> list[Array]:
        known = np.isfinite(values)
        centred = np.where(known, values - (values[known].mean() if known.any() else 0), 0)
        centred /= np.abs(centred).max() or 1
        return [known.astype(float), centred, centred**2]

    (one, x, xx), (other, y, yy) = powers(near), powers(wide)
    n, sx, sy, sxx, syy, sxy = (
        correlate(b, a, "valid") for a, b in ((one, other), (x, other), (one, y), (xx, other), (one, yy), (x, y))
    )
    n = np.round(n)
    spreads = (n * sxx - sx**2).clip(min=0) * (n * syy - sy**2).clip(min=0)
    usable = (n >= max(6, 0.4 * n.max())) & (spreads > 1e-9 * n**2)
    return np.where(usable, (n * sxy - sx * sy) / np.sqrt(np.where(usable, spreads, 1)), 0), n.clip(min=0)
