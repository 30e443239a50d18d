"""The heat of each whole year in a long weather record, and its spread."""

import numpy as np
import pandas as pd

from analysis.yearly.results import OneYear, Spread
from model.annual import GJ_PER_WH


def whole_years(hourly: pd.DataFrame, area_m2: float) -> list[OneYear]:
    """Calendar years; or runs of twelve months from another month, if that gives more. One year alone gives none."""
    if "year" not in hourly:
        return []
    weighted = hourly[["useful_w_m2", "irradiance_w_m2"]].mul(hourly["weight"], axis=0)
    months = weighted.groupby(12 * hourly["year"] + hourly["month"] - 1).sum()
    # The weights share each month of the mean year among the years that have it.
    months = months.mul(months.groupby(months.index % 12).transform("size"), axis=0)

    def starting_in(month: int) -> list[OneYear]:
        return [
            OneYear(
                f"{year}/{(year + 1) % 100:02}" if month else str(year),
                float(run["useful_w_m2"].sum() * area_m2 * GJ_PER_WH),
                float(run["irradiance_w_m2"].sum() / 1e3),
            )
            for year, run in months.groupby((months.index - month) // 12)
            if len(run) == 12
        ]

    years = max(map(starting_in, range(12)), key=len)
    return years if len(years) > 1 else []


def spread_of(years: list[OneYear]) -> Spread | None:
    heat_gj = [year.useful_heat_gj for year in years]
    return Spread(float(np.std(heat_gj, ddof=1)), min(heat_gj), max(heat_gj)) if years else None
