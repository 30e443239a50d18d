"""The literature that the reports cite. A title stays in its own language, unless it has a Brazilian edition."""

from daq.common.sentences import say

SOURCES = {
    "gum": say("JCGM 100:2008. Evaluation of measurement data: Guide to the expression of uncertainty in measurement."),
    "monte carlo": "JCGM 101:2008. Propagation of distributions using a Monte Carlo method.",
    "verdict": "JCGM 106:2012. The role of measurement uncertainty in conformity assessment.",
    "duffie": "Duffie, J. A.; Beckman, W. A. (2013). Solar Engineering of Thermal Processes. Wiley.",
    "carvalho": "Carvalho, F. R.; Sionek, M. C. (2015). Análise da eficiência de um coletor solar plano. UTFPR.",
    "zieba": "Zięba, A. (2010). Effective number of observations and unbiased estimators of variance for "
    "autocorrelated data: an overview. Metrology and Measurement Systems 17(1), 3–16.",
    "water": "Wagner, W.; Pruß, A. (2002). The IAPWS formulation 1995 for the thermodynamic properties of "
    "ordinary water substance for general and scientific use. Journal of Physical and Chemical Reference Data 31(2), "
    "387–535.",
    "glycol": "Melinder, Å. (2010). Properties of Secondary Working Fluids for Indirect Systems. IIR.",
    "iso 9806": say("ISO 9806:2017. Solar thermal collectors: Test methods. Known here from secondary sources only."),
    "weighted fit": "Mathioulakis, E.; Voropoulos, K.; Belessiotis, V. (1999). Assessment of uncertainty in solar "
    "collector modeling and testing. Solar Energy 66(5), 337–347.",
}
