"""Loggers' layouts, recognised by their content. Each module says only how its layout departs from a plain table."""

from daq.importers.vendors import (
    benchlink,
    benchvue,
    campbell,
    hobo,
    inmet,
    labview,
    modelica,
    nasa_power,
    nsrdb,
    open_meteo,
    pvgis,
    tmy3,
    usb_stick,
)
from daq.importers.vendors.dialect import Dialect, Rows

_VENDORS = (
    *(campbell, labview, benchlink, benchvue, usb_stick, hobo),
    *(inmet, nasa_power, nsrdb, open_meteo, pvgis, tmy3, modelica),
)


def recognise(rows: Rows) -> Dialect:
    return next(filter(None, (vendor.recognise(rows) for vendor in _VENDORS)), Dialect())
