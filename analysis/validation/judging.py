"""Measured efficiency against each model: the budgets and the verdicts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from analysis import cautions, measurement, needs
from analysis.fits import fit_polynomial
from analysis.measurement import DIM_W_M2
from analysis.quantity import Quantity
from analysis.uncertainty.gum import Budget, Function, Inputs, Linearised, budget_of_mean, expanded_by_sample, linearise
from analysis.uncertainty.montecarlo import Draws, simulate_efficiencies
from analysis.validation.observed import Observed
from analysis.validation.results import MonteCarlo, Settings
from analysis.verdict import MODEL_TITLES, Verdict, judge
from daq.bench import Bench
from daq.bench.channels import TEMPERATURES
from daq.series import LEAST_COVERAGE
from daq.stages import stage
from daq.wording import joined, say
from model.base import Mask, Values
from model.collector import ModelName

_CONDITIONS = {**{f"{role}_c": role for role in TEMPERATURES}, "wind_m_s": "wind"}
_FITS = {"irradiance": say("irradiance"), "flow": say("flow")}


class Judging:
    """Starts with the measurement, and takes the models one by one."""

    def __init__(self, bench: Bench, observed: Observed, settings: Settings) -> None:
        self._bench, self._inputs, self._settings = bench, observed.inputs, settings
        self._x, self._sources = observed.inputs.values, observed.inputs.sources
        self._read: set[str] = set()
        self._judged: dict[str, tuple[Function, Mask]] = {}  # each model, and the samples that it was judged on
        self._warnings: list[str] = []
        self.assumptions: list[str] = []
        self.fits = dict(observed.fits)
        self.budgets: dict[str, Budget] = {}
        self.efficiency: dict[str, Quantity] = {}
        self.from_plate: dict[str, Quantity] = {}
        self.models: dict[str, dict[str, Quantity]] = {}
        self.verdicts: dict[str, Verdict] = {}
        self.left_out: dict[str, str] = {}

        balance = self._linearise(partial(measurement.measured, bench))
        self._useful, self._irradiance = balance["useful_w_m2"], balance["irradiance_w_m2"]
        series = balance | self._linearise(lambda x: {key: x[role] for key, role in _CONDITIONS.items() if role in x})
        self.mean = self._means(series)
        columns = {key: result.values for key, result in series.items() if result.values.size > 1}
        self.table = pd.DataFrame({"minutes": observed.minutes, **columns}, observed.times)
        self.table["useful_power_w_U"] = expanded_by_sample(balance["useful_power_w"], self._sources)
        self.efficiency["measured"] = self._add_efficiency("measured", self._useful)

        curves = {
            "irradiance": self.fits["irradiance"](observed.minutes),
            "flow": self.fits["flow"](observed.minutes) * observed.density_kg_m3,
        }
        smooth = linearise(partial(measurement.measured, bench), {**self._x, **curves}, self._sources)
        self.budgets["fitted"] = budget_of_mean(
            smooth["useful_w_m2"].summed_over(smooth["irradiance_w_m2"]), self._sources
        )
        self.efficiency["fitted"] = self.budgets["fitted"].quantity

    def add_model(self, name: ModelName) -> None:
        missing = needs.missing_for(self._bench, name, self._x)
        results = self._compare(name, partial(measurement.modelled, self._bench, name, False), missing)
        if not results:
            return
        if not self.models:
            self.assumptions += needs.model_assumptions(self._bench)
            self._warnings += cautions.about_the_models(self._x, self.mean)
        self.models[name] = self._means(results)
        del results  # the slopes of a long window are large
        self._warn_of_range(name, from_plate=False)
        if "plate" not in self._x:
            self.left_out["from_plate"] = say("a plate channel")
            return
        key = f"from_plate_{name}"
        with stage(f"solving the {name} model from the plate"):
            useful = self._linearise(partial(measurement.modelled, self._bench, name, True))["useful_w_m2"]
        if self._covers_enough("from_plate", useful):
            self.from_plate[name] = self._add_efficiency(key, useful)
            self._warn_of_range(name, from_plate=True)
            points = self.table[["plate_c", f"efficiency_{key}"]].dropna().to_numpy()
            if len(points) > 1:
                fit = fit_polynomial(points[:, 0], points[:, 1], self._settings.plate_degree, in_time_order=True)
                # Powers of a temperature that hardly changes would cancel away every digit.
                self.fits[key] = replace(fit, origin=round(sum(fit.range) / 2, 2))

    def add_rating(self) -> None:
        missing = needs.missing_for(self._bench, "rated", self._x)
        if self._compare("rated", partial(measurement.rated, self._bench), missing):
            self.assumptions += needs.rating_assumptions(self._bench, self._x)

    def monte_carlo(self) -> MonteCarlo:
        draws, seed = self._settings.draws, self._settings.seed

        def powers(model: Function | None, x: Inputs) -> dict[str, Values]:
            measured = measurement.measured(self._bench, x)["useful_w_m2"]
            predicted = model(x)["useful_w_m2"] if model else 0.0
            return {"measured": measured, "model": predicted, "difference": measured - predicted}

        def run(function: Function | None, used: Mask, **linear: Budget) -> dict[str, Draws]:
            return simulate_efficiencies(partial(powers, function), self._x, self._sources, used, linear, draws, seed)

        efficiency = run(None, np.isfinite(self._useful.values), measured=self.budgets["measured"])
        difference = {}
        for name, (function, used) in self._judged.items():
            both = run(function, used, model=self.budgets[name], difference=self.verdicts[name].budget)
            efficiency[name], difference[name] = both["model"], both["difference"]
        measured = efficiency["measured"]
        valid = all(each.linear_valid for each in (measured, *difference.values()))
        finding = say("Linear propagation is valid for this run.")
        if not measured.linear_valid:
            finding = say("Linear propagation is not valid for this run: quote the Monte Carlo intervals.")
        elif not valid:
            finding = say("Linear propagation is valid for it, but not for every difference from a model.")
        conclusion = say(
            "By Monte Carlo ({draws} draws), the measured efficiency lies from {interval} % with a "
            "probability of 95 %. "
            "{finding}",
            draws=draws,
            interval=measured.text(measured.interval),
            finding=finding,
        )
        return MonteCarlo(draws, seed, valid, conclusion, efficiency, difference)

    def all_warnings(self) -> list[str]:
        settings = self._settings
        degrees = {"irradiance": settings.irradiance_degree, "flow": settings.flow_degree}
        lowered = [
            say(
                "The fit of {what} has degree {degree}, not {asked}: it has too few points.",
                what=_FITS.get(key, say("efficiency from plate")),
                degree=fit.degree,
                asked=asked,
            )
            for key, fit in self.fits.items()
            if fit.degree < (asked := degrees.get(key, settings.plate_degree))
        ]
        about = cautions.about_the_test(self._bench, self._x, self.mean, self.efficiency["measured"])
        about += cautions.about_the_fits(self.efficiency["measured"], self.efficiency["fitted"])
        return [*about, *self._warnings, *lowered]

    def exact(self) -> list[str]:
        exact = [*self._inputs.exact(self._read), say("the site's position"), say("the clock")]
        return exact + [say("the models' own correlations")] * bool(self.verdicts)

    def _linearise(self, function: Function) -> dict[str, Linearised]:
        return linearise(function, self._x, self._sources, self._read)

    def _means(self, results: dict[str, Linearised]) -> dict[str, Quantity]:
        return {key: budget_of_mean(result, self._sources, drifting=True).quantity for key, result in results.items()}

    def _compare(self, name: str, function: Function, missing: list[str]) -> dict[str, Linearised] | None:
        """Judge a model on the samples that it has inputs for, and return its other results."""
        if missing:
            self.left_out[name] = joined("; ", missing)
            return None
        results = self._linearise(function)
        useful = results["useful_w_m2"]
        if not self._covers_enough(name, useful):
            return None
        self.efficiency[name] = self._add_efficiency(name, useful)
        difference = budget_of_mean((self._useful - useful).summed_over(self._irradiance), self._sources)
        self.verdicts[name] = judge(name, difference, self.efficiency[name].value, self._settings.tolerance_pct)
        self._judged[name] = (function, np.isfinite(useful.values))
        if lacking := np.isnan(useful.values).sum():
            self._warnings.append(
                say(
                    "An input of {model} is missing in {lacking} samples. Its efficiency and its verdict "
                    "use the other {rest}.",
                    model=MODEL_TITLES[name],
                    lacking=lacking,
                    rest=useful.values.size - lacking,
                )
            )
        return results

    def _covers_enough(self, name: str, useful: Linearised) -> bool:
        defined = np.isfinite(useful.values)
        if self._irradiance.values[defined].sum() < LEAST_COVERAGE * self._irradiance.values.sum():
            self.left_out[name] = say(
                "valid readings: its inputs have them in only {count} samples", count=defined.sum()
            )
        return name not in self.left_out

    def _add_efficiency(self, key: str, useful: Linearised) -> Quantity:
        self.budgets[key] = budget_of_mean(useful.summed_over(self._irradiance), self._sources)
        by_sample = useful / self._irradiance
        bright = self._irradiance.values >= DIM_W_M2
        self.table[f"efficiency_{key}"] = np.where(bright, by_sample.values, np.nan)
        self.table[f"efficiency_{key}_U"] = np.where(bright, expanded_by_sample(by_sample, self._sources), np.nan)
        return self.budgets[key].quantity

    def _warn_of_range(self, name: ModelName, from_plate: bool) -> None:
        limits = measurement.solve_model(self._bench, name, self._x, from_plate).limits
        title = (
            say("{model} at the measured plate temperature", model=MODEL_TITLES[name])
            if from_plate
            else MODEL_TITLES[name]
        )
        self._warnings += cautions.outside_range(title, limits, self._useful.values.shape)
