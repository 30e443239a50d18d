"""The function `export_collector`, which hands a measured curve to other programs."""

from dataclasses import KW_ONLY
from typing import TYPE_CHECKING

from analysis.options.designing import HandoverSettings
from analysis.options.reports import LANG, OUT
from daq.common.sentences import say
from daq.options.kinds import OptionalPath
from daq.options.option import like, required
from heliobench.api import CURVE, CurveSource, public

if TYPE_CHECKING:
    from analysis.handover.collector_export import CollectorExport


class ExportCollectorOptions(HandoverSettings, command="export-collector"):
    curve: CurveSource = required(CURVE, flag="CURVE")
    _: KW_ONLY
    out: OptionalPath = like(OUT, help=say("The folder for rating.toml, energyplus.idf, sam.csv and sam-notes.txt."))
    lang: str = like(LANG, help=say("The language of the notes in those files."))


@public(ExportCollectorOptions)
def export_collector(options: ExportCollectorOptions) -> "CollectorExport":
    """Write a measured curve as a bench file's rating, as an EnergyPlus object, and as a row of SAM's library.

    Returns
    -------
    CollectorExport
        The three texts, their coefficients, and notes on the range and the losses of each conversion.

    Raises
    ------
    InputError
        If the file is no curve, a parameter or an area is impossible, or one of the files exists already.
    """
    from analysis.collector.collector import collector_of
    from analysis.collector.measured_curve import open_curve
    from analysis.handover.collector_export import export_curve, write_export
    from daq.translation.language import Language

    language = Language(options.lang)
    measured, _ = open_curve(options.curve)
    result = export_curve(collector_of(None, measured), options, language)
    if options.out is not None:
        write_export(result, options.out, language)
    return result
