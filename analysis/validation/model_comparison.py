"""Computes the measured and the predicted efficiencies, their budgets and the verdicts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS, assumptions_of
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.collector_models.stored_heat import released_w_m2, storage_inputs
from analysis.collector_models.valid_range import outside_range
from analysis.fitting.polynomial import fit_polynomial
from analysis.measurement.assumed_numbers import heat_capacity
from analysis.measurement.heat_balance import capacity_rate_w_m2k, heat_balance
from analysis.measurement.sunlight import DIM_W_M2
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget, budget_of_mean, expanded_by_sample
from analysis.uncertainty.linearisation import Linearised, evaluate, linearise, linearise_by_strata
from analysis.uncertainty.measurement_function import Function, Inputs
from analysis.uncertainty.montecarlo import MonteCarloResult, simulate_efficiencies
from analysis.validation import result_warnings
from analysis.validation.contradictions import bearing_on, find_contradictions, impossible_heat
from analysis.validation.results import MonteCarlo, Settings
from analysis.validation.verdict import Verdict, judge
from analysis.validation.window_data import WindowData
from daq.bench import Bench
from daq.bench.roles import ROLES
from daq.common.progress import stage
from daq.common.sentences import joined, say
from daq.data.converted import LEAST_COVERAGE
from model.base import Mask, Values

_FITS = {"irradiance": say("irradiance"), "flow": say("flow")}


class ModelComparison:
    """Starts with the measurement, and takes the models one by one."""

    def __init__(self, bench: Bench, window_data: WindowData, settings: Settings) -> None:
        self._bench, self._inputs, self._settings = bench, window_data.inputs, settings
        self._x, self._sources = window_data.inputs.values, window_data.inputs.sources
        self._run_in, self._read = window_data.run_in, set[str]()
        # Each model's function, its inputs of stored heat, and the samples that it was judged on.
        self._judged: dict[str, tuple[Function, Inputs, Mask]] = {}
        self._contradictions = find_contradictions(bench, self._x)
        self._warnings = [each.text for each in self._contradictions]
        self.fits = dict(window_data.fits)
        self.budgets: dict[str, Budget] = {}
        self.efficiency: dict[str, Quantity] = {}
        self.from_plate: dict[str, Quantity] = {}
        self.models: dict[str, dict[str, Quantity]] = {}
        self.verdicts: dict[str, Verdict] = {}
        self.left_out: dict[str, str] = {}

        balance = self._linearise(partial(heat_balance, bench))
        self._useful, self._irradiance = balance["useful_w_m2"], balance["irradiance_w_m2"]
        conditions = {role.mean_key: role.key for role in ROLES.values() if role.mean_key}
        results = balance | {
            key: Linearised.of_input(self._x, role) for key, role in conditions.items() if role in self._x
        }
        self._read.update(conditions.values())
        self.mean = self._means(results)
        self._rise = budget_of_mean(balance["temperature_rise_k"], self._sources, drifting=True)
        columns = {key: result.values for key, result in results.items() if result.values.size > 1}
        self.table = pd.DataFrame({"minutes": window_data.minutes, **columns}, window_data.times, copy=False)
        self.table["useful_power_w_U"] = expanded_by_sample(balance["useful_power_w"], self._sources)
        self.efficiency["measured"] = self._add_efficiency("measured", self._useful)

        self.budgets["fitted"] = self._from_the_fits(window_data)
        self.efficiency["fitted"] = self.budgets["fitted"].quantity

    def add_model(self, model: CollectorModel) -> None:
        results = self._compare(model)
        if not results:
            return
        self._warnings += model.warnings(self._bench, self._x)
        if len(results) > 1:
            self.models[model.key] = self._means(results)
        if solver := model.plate_solver:
            self._warn_of_range(model.title_in_text, solver, results["plate_c"].values)
            del results  # those of a long window are large
            self._add_from_plate(model, solver)

    @property
    def assumptions(self) -> list[str]:
        notes = assumptions_of((MODELS[key] for key in self.verdicts), self._bench, self._x)
        return notes + [heat_capacity(self._bench).note] * bool(self.verdicts)

    def monte_carlo(self) -> MonteCarlo:
        draws, seed = self._settings.draws, self._settings.seed

        def powers(model: Function | None, x: Inputs) -> dict[str, Values]:
            measured = heat_balance(self._bench, x)["useful_w_m2"]
            predicted = model(x)["useful_w_m2"] + released_w_m2(x) if model else 0.0
            return {"measured": measured, "model": predicted, "difference": measured - predicted}

        def run(
            function: Function | None, storage: Inputs, used: Mask, **linear: Budget
        ) -> dict[str, MonteCarloResult]:
            return simulate_efficiencies(
                partial(powers, function), {**self._x, **storage}, self._sources, used, linear, draws, seed
            )

        efficiency = run(None, {}, np.isfinite(self._useful.values), measured=self.budgets["measured"])
        difference = {}
        for name, (function, storage, used) in self._judged.items():
            both = run(function, storage, used, model=self.budgets[name], difference=self.verdicts[name].budget)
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
        about = result_warnings.measurement_warnings(self._bench, self._x, self._rise, self.efficiency["measured"])
        about += result_warnings.polynomial_warnings(self.efficiency["measured"], self.efficiency["fitted"])
        return list(dict.fromkeys([*self._warnings, *about, *lowered]))

    def exact(self) -> list[str]:
        exact = [*self._inputs.exact(self._read), say("the site's position"), say("the clock")]
        return exact + [say("the models' own correlations")] * bool(self.verdicts)

    def _from_the_fits(self, window_data: WindowData) -> Budget:
        curves = {
            "irradiance": self.fits["irradiance"](window_data.minutes),
            "flow": self.fits["flow"](window_data.minutes) * window_data.density_kg_m3,
        }
        smooth = linearise(
            lambda x: {"useful": heat_balance(self._bench, x)["useful_w_m2"], "sun": x["irradiance"]},
            {**self._x, **curves},
            self._sources,
        )
        return budget_of_mean(smooth["useful"].summed_over(smooth["sun"]), self._sources, drifting=True)

    def _linearise(self, function: Function) -> dict[str, Linearised]:
        return linearise(function, self._x, self._sources, self._read)

    def _linearise_model(self, function: Function) -> dict[str, Linearised]:
        return linearise_by_strata(function, self._x, self._sources, self._read)

    def _means(self, results: dict[str, Linearised]) -> dict[str, Quantity]:
        return {key: budget_of_mean(result, self._sources, drifting=True).quantity for key, result in results.items()}

    def _compare(self, model: CollectorModel) -> dict[str, Linearised] | None:
        """Judge a model on the samples that it has inputs for, and return its other results."""
        name, function = model.key, model.for_bench(self._bench)
        if missing := model.missing_inputs(self._bench, self._x):
            self.left_out[name] = joined("; ", missing)
            return None
        results = self._linearise_model(function)
        steady = results["useful_w_m2"]
        if not self._covers_enough(name, steady):
            return None
        values = {key: result.values for key, result in results.items()}
        storage = storage_inputs(self._bench, model, self._x, values, self._run_in)
        stored = linearise(self._stored_heat, {**self._x, **storage}, self._sources)
        results |= {key: results[key] + part for key, part in stored.items() if key in results}
        useful = results["useful_w_m2"]
        self.table[f"useful_w_m2_{name}"] = useful.values
        self.efficiency[name] = self._add_efficiency(name, useful)
        difference = budget_of_mean((self._useful - useful).summed_over(self._irradiance), self._sources)
        impossible = impossible_heat(difference, float(np.nanmean(steady.summed_over(self._irradiance).values)))
        self._warnings += impossible
        doubts = bearing_on(name, self._contradictions) + impossible
        self.verdicts[name] = judge(name, difference, self.efficiency[name].value, self._settings.tolerance_pct, doubts)
        self._judged[name] = (function, storage if self._settings.monte_carlo else {}, np.isfinite(useful.values))
        if lacking := np.isnan(useful.values).sum():
            self._warnings.append(
                say(
                    "An input of {model} is missing in {lacking} samples. Its efficiency and its verdict "
                    "use the other {rest}.",
                    model=model.title_in_text,
                    lacking=lacking,
                    rest=useful.values.size - lacking,
                )
            )
        return results

    def _stored_heat(self, x: Inputs) -> dict[str, Values]:
        """What the stored heat adds to a model's results."""
        released, rate_w_m2k = released_w_m2(x), capacity_rate_w_m2k(self._bench, self._x)
        return {"useful_w_m2": released, "outlet_c": released / np.maximum(rate_w_m2k, 1e-9)}

    def _covers_enough(self, name: str, useful: Linearised) -> bool:
        defined = np.isfinite(useful.values)
        if self._irradiance.values[defined].sum() < LEAST_COVERAGE * self._irradiance.values.sum():
            self.left_out[name] = say(
                "valid readings: its inputs have them in only {count} samples", count=defined.sum()
            )
        return name not in self.left_out

    def _add_efficiency(self, key: str, useful: Linearised) -> Quantity:
        self.budgets[key] = budget_of_mean(useful.summed_over(self._irradiance), self._sources, drifting=True)
        by_sample = useful / self._irradiance
        bright = self._irradiance.values >= DIM_W_M2
        self.table[f"efficiency_{key}"] = np.where(bright, by_sample.values, np.nan)
        self.table[f"efficiency_{key}_U"] = np.where(bright, expanded_by_sample(by_sample, self._sources), np.nan)
        return self.budgets[key].quantity

    def _add_from_plate(self, model: CollectorModel, solver: HottelWhillierBliss) -> None:
        if "plate" not in self._x:
            self.left_out["from_plate"] = say("a plate channel")
            return
        key = f"from_plate_{model.key}"
        with stage(say("solving the {key} model from the plate", key=model.key)):
            useful = self._linearise_model(partial(solver, self._bench, from_plate=True))["useful_w_m2"]
        if self._covers_enough("from_plate", useful):
            self.from_plate[model.key] = self._add_efficiency(key, useful)
            title = say("{model} at the measured plate temperature", model=model.title_in_text)
            self._warn_of_range(title, solver, self._x["plate"])
            if len(self.from_plate) == 1:
                self._warnings += result_warnings.plate_warnings(self._bench, solver, self._x)
            points = self.table[["plate_c", f"efficiency_{key}"]].dropna().to_numpy()
            if len(points) > 1:
                fit = fit_polynomial(points[:, 0], points[:, 1], self._settings.plate_degree, in_time_order=True)
                # Powers of a temperature that hardly changes would cancel away every digit.
                self.fits[key] = replace(fit, origin=round(sum(fit.range) / 2, 2))

    def _warn_of_range(self, title: str, solver: HottelWhillierBliss, plate_c: Values) -> None:
        def outside(x: Inputs) -> dict[str, Values]:
            one_pass = solver.solve(self._bench, x, from_plate=True, tolerance_k=np.inf)
            return {why: mask.astype(float) for why, mask in one_pass.limits.items()}

        limits = {why: values > 0 for why, values in evaluate(outside, self._x | {"plate": plate_c}).items()}
        self._warnings += outside_range(title, limits, self._useful.values.shape)
