"""The literature that reports cite, in a numbered style and in ABNT's customary one.

A sentence cites a work by its key, as in {SOURCE:klein}. A title stays in its own language, unless it has a Brazilian
edition.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase

from analysis.report.typesetting.runs import Run
from daq.common.sentences import say
from daq.parsing.text import fold
from daq.translation.language import Language


@dataclass(frozen=True)
class Work:
    """An article has a `journal`, a chapter is `within` a book, and a standard has a `number`."""

    authors: str  # as "Duffie, J. A.; Beckman, W. A."
    year: int
    title: str
    journal: str = ""
    volume: str = ""
    issue: str = ""
    pages: str = ""
    within: str = ""
    place: str = ""
    publisher: str = ""
    number: str = ""
    thesis: str = ""  # its kind and its course
    note: str = ""

    @property
    def surnames(self) -> str:
        names = [author.partition(",")[0] for author in self.authors.split("; ")]
        return f"{names[0]} et al." if len(names) > 3 else "; ".join(names)


def _standard(body: str, number: str, year: int, title: str, note: str = "") -> Work:
    place, publisher = {"JCGM": ("Sèvres", "BIPM"), "ISO": ("Geneva", "ISO")}[body]
    return Work(body, year, title, place=place, publisher=publisher, number=f"{body} {number}:{year}", note=note)


def _in_solar_energy(authors: str, year: int, title: str, volume: str, issue: str, pages: str) -> Work:
    return Work(authors, year, title, "Solar Energy", volume, issue, pages)


WORKS = {
    "gum": _standard(
        "JCGM",
        "100",
        2008,
        say("Evaluation of measurement data: Guide to the expression of uncertainty in measurement"),
    ),
    "monte-carlo": _standard("JCGM", "101", 2008, "Propagation of distributions using a Monte Carlo method"),
    "verdict": _standard("JCGM", "106", 2012, "The role of measurement uncertainty in conformity assessment"),
    "iso-9806": _standard(
        "ISO", "9806", 2017, "Solar thermal collectors: Test methods", say("Known here from secondary sources only")
    ),
    "duffie": Work(
        "Duffie, J. A.; Beckman, W. A.",
        2013,
        "Solar Engineering of Thermal Processes",
        place="Hoboken",
        publisher="Wiley",
    ),
    "carvalho": Work(
        "Carvalho, F. R.; Sionek, M. C.",
        2015,
        "Análise da eficiência de um coletor solar plano",
        place="Curitiba",
        publisher="Universidade Tecnológica Federal do Paraná",
        thesis="Trabalho de Conclusão de Curso (Engenharia Mecânica)",
    ),
    "klein": _in_solar_energy(
        "Klein, S. A.", 1975, "Calculation of flat-plate collector loss coefficients", "17", "1", "79–80"
    ),
    "f-chart": _in_solar_energy(
        "Klein, S. A.; Beckman, W. A.; Duffie, J. A.",
        1976,
        "A design procedure for solar heating systems",
        "18",
        "2",
        "113–127",
    ),
    "mcadams": Work("McAdams, W. H.", 1954, "Heat Transmission", place="New York", publisher="McGraw-Hill"),
    "watmuff": Work(
        "Watmuff, J. H.; Charters, W. W. S.; Proctor, D.",
        1977,
        "Solar and wind induced external coefficients for solar collectors",
        "Revue Internationale d'Héliotechnique",
        "2",
        pages="56",
    ),
    "hollands": Work(
        "Hollands, K. G. T.; Unny, T. E.; Raithby, G. D.; Konicek, L.",
        1976,
        "Free convective heat transfer across inclined air layers",
        *("Journal of Heat Transfer", "98", "2", "189–193"),
    ),
    "gnielinski": Work(
        "Gnielinski, V.",
        2010,
        "Heat transfer in pipe flow",
        within="VDI Heat Atlas",
        place="Berlin",
        publisher="Springer",
    ),
    "air": Work("NOAA; NASA; USAF", 1976, "U.S. Standard Atmosphere, 1976", place="Washington", publisher="NOAA"),
    "erbs": _in_solar_energy(
        "Erbs, D. G.; Klein, S. A.; Duffie, J. A.",
        1982,
        "Estimation of the diffuse radiation fraction for hourly, daily and monthly-average global radiation",
        *("28", "4", "293–302"),
    ),
    "erbs-air": Work(
        "Erbs, D. G.; Klein, S. A.; Beckman, W. A.",
        1983,
        "Estimation of degree-days and ambient temperature bin data from monthly-average temperatures",
        *("ASHRAE Journal", "25", "6", "60–65"),
    ),
    "bendt": _in_solar_energy(
        "Bendt, P.; Collares-Pereira, M.; Rabl, A.",
        1981,
        "The frequency distribution of daily insolation values",
        "27",
        "1",
        "1–5",
    ),
    "collares-pereira": _in_solar_energy(
        "Collares-Pereira, M.; Rabl, A.",
        1979,
        "The average distribution of solar radiation: correlations between diffuse and hemispherical and between daily "
        "and hourly insolation values",
        *("22", "2", "155–164"),
    ),
    "hay": Work(
        "Hay, J. E.; Davies, J. A.",
        1980,
        "Calculations of the solar radiation incident on an inclined surface",
        within="Proceedings of the First Canadian Solar Radiation Data Workshop",
        place="Toronto",
        publisher="Ministry of Supply and Services",
    ),
    "perez": _in_solar_energy(
        "Perez, R.; Ineichen, P.; Seals, R.; Michalsky, J.; Stewart, R.",
        1990,
        "Modeling daylight availability and irradiance components from direct and global irradiance",
        *("44", "5", "271–289"),
    ),
    "reda": _in_solar_energy(
        "Reda, I.; Andreas, A.", 2004, "Solar position algorithm for solar radiation applications", "76", "5", "577–589"
    ),
    "berdahl": _in_solar_energy("Berdahl, P.; Martin, M.", 1984, "Emissivity of clear skies", "32", "5", "663–664"),
    "zieba": Work(
        "Zięba, A.",
        2010,
        "Effective number of observations and unbiased estimators of variance for autocorrelated data: an overview",
        *("Metrology and Measurement Systems", "17", "1", "3–16"),
    ),
    "water": Work(
        "Wagner, W.; Pruß, A.",
        2002,
        "The IAPWS formulation 1995 for the thermodynamic properties of ordinary water substance for general and "
        "scientific use",
        *("Journal of Physical and Chemical Reference Data", "31", "2", "387–535"),
    ),
    "glycol": Work(
        "Melinder, Å.",
        2010,
        "Properties of Secondary Working Fluids for Indirect Systems",
        place="Paris",
        publisher="IIR",
    ),
    "pak": Work(
        "Pak, B. C.; Cho, Y. I.",
        1998,
        "Hydrodynamic and heat transfer study of dispersed fluids with submicron metallic oxide particles",
        *("Experimental Heat Transfer", "11", "2", "151–170"),
    ),
    "xuan": Work(
        "Xuan, Y.; Roetzel, W.",
        2000,
        "Conceptions for heat transfer correlation of nanofluids",
        *("International Journal of Heat and Mass Transfer", "43", "19", "3701–3707"),
    ),
    "petela": Work("Petela, R.", 1964, "Exergy of heat radiation", "Journal of Heat Transfer", "86", "2", "187–192"),
    "weighted-fit": _in_solar_energy(
        "Mathioulakis, E.; Voropoulos, K.; Belessiotis, V.",
        1999,
        "Assessment of uncertainty in solar collector modeling and testing",
        *("66", "5", "337–347"),
    ),
}


class NumberedSources:
    """The works that a report cites, numbered in the order of their first mention."""

    def __init__(self, keys: Sequence[str], language: Language) -> None:
        self.keys, self._language = list(dict.fromkeys(keys)), language

    def citation(self, keys: Sequence[str], after: str = "") -> str:
        """Cite these works, `after` the words of the sentence so far."""
        return f"[{', '.join(str(number) for number in sorted(self.keys.index(key) + 1 for key in keys))}]"

    def entry(self, key: str) -> list[Run]:
        work, t = WORKS[key], self._language
        issue = f"({work.issue})" if work.issue else ""
        where = f"{work.journal} {work.volume}{issue}, {work.pages}" if work.journal else work.publisher
        parts = [work.number or f"{work.authors} ({work.year})", t(work.title), work.within, work.thesis]
        parts += ["" if work.number else where, t(work.note)]
        return [Run(". ".join(filter(None, parts)) + ".")]


class AbntSources(NumberedSources):
    """The same works by author and year, in alphabetical order. It follows the custom, and no standard's text."""

    def __init__(self, keys: Sequence[str], language: Language) -> None:
        super().__init__(sorted(keys, key=lambda key: (fold(WORKS[key].authors), WORKS[key].year, key)), language)
        labels = [(WORKS[key].surnames, WORKS[key].year) for key in self.keys]
        counts = Counter(labels)
        self._years = {
            key: f"{label[1]}{ascii_lowercase[labels[:place].count(label)] if counts[label] > 1 else ''}"
            for place, (key, label) in enumerate(zip(self.keys, labels, strict=True))
        }

    def citation(self, keys: Sequence[str], after: str = "") -> str:
        if len(keys) == 1 and after.endswith(WORKS[keys[0]].surnames):  # The sentence has just named the author.
            return f"({self._years[keys[0]]})"
        return f"({'; '.join(f'{WORKS[key].surnames}, {self._years[key]}' for key in self.keys if key in keys)})"

    def entry(self, key: str) -> list[Run]:
        """The title of the whole publication is in bold."""
        work, year, title = WORKS[key], self._years[key], self._language(WORKS[key].title)
        before, bold, after = "", title, f". {work.place}: {work.publisher}, {year}."
        if work.journal:
            issue = f"n. {work.issue}, " if work.issue else ""
            before, bold = f"{title}. ", work.journal
            after = f", v. {work.volume}, {issue}p. {work.pages.replace('–', '-')}, {year}."
        elif work.within:
            before, bold = f"{title}. In: ", work.within
        elif work.number:
            bold, after = work.number, f": {title}{after}"
        elif work.thesis:
            after = f". {year}. {work.thesis} – {work.publisher}, {work.place}, {year}."
        note = f" {self._language(work.note)}." if work.note else ""
        return [Run(f"{work.authors.upper().removesuffix('.')}. {before}"), Run(bold, "bold"), Run(after + note)]
