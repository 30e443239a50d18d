"""Fits each fault, and each likely pair of faults, to the residuals, and scores it by its marginal likelihood.

The residuals are taken as Gaussian, and the integral over a fault's size by Laplace's method (MacKay, 2003, Information
Theory, Inference, and Learning Algorithms, chapter 28). A size has Student's distribution with four degrees of freedom
before the test, so that a gross fault is not dismissed.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from analysis.diagnosis.causes import BOND, CLOCK, FAULTS, OPTICS, SHADING, SUN
from analysis.diagnosis.errors import ErrorShapes, Noise, Whitener
from analysis.diagnosis.residuals import Change, Residuals
from analysis.diagnosis.witnesses import Witness
from model.base import Array, Values

KEPT = math.log(50)  # An explanation stays while it is at least a fiftieth as likely as the best.
_DOF, _STEP, _SETTLED, _MOST_PASSES = 4, 0.05, 0.02, 6  # the middle two are shares of a fault's spread
_RAREST = math.log(5)  # A large fault is never thought rarer than this, so that only the readings rule it out.
_MOST_PAIRS = 8
_LOOSE_PROBE = math.log(0.01)  # how likely it is that a plate's probe has come off
_FREE = 3.0  # spreads that every fault is given while the noise is estimated
_MOST_EDGES, _SHADED_LIGHT = 200, (0.04, 0.8)  # A shadow that lasts through nearly all the light is the same as dirt.
FAINTEST_SHADOW = 0.05  # A thin cloud can cover the collector and the pyranometer as unequally.
_CLOCK_KNOTS, _CLOCK_STEPS = 13, 49
_LEAST_CLOCK_MIN = 25.0  # A real morning and afternoon can differ as much as a smaller error would make them.
_GRID = np.linspace(-4, 4, 33)


@dataclass(frozen=True)
class Explanation:
    """Some faults with their sizes. With none, it is that of a sound bench.

    Attributes
    ----------
    residuals, slopes
        What is left with the faults at these sizes, and its change for each unit of each size.
    shadow
        The first and the last row of a shadow, and the logarithm of the share of all shadows that fit as well.
    score
        The logarithm of its marginal likelihood.
    """

    keys: tuple[str, ...]
    sizes: Array
    residuals: Array
    slopes: Array
    covariance: Array
    score: float = -math.inf
    shadow: tuple[int, int, float] = (0, 0, 0.0)


class Search:
    """`noise` is what no set of faults explains. `loose_probe` says that the plate's probe fits none of them."""

    def __init__(self, residuals: Residuals, errors: ErrorShapes, witnesses: Mapping[str, list[Witness]]) -> None:
        self._residuals, self._centre, self._witnesses = residuals, errors.centre, witnesses
        self._keys = [key for key in FAULTS if residuals.observed.step_s or key not in (CLOCK, SHADING)]
        self._keys = [key for key in self._keys if key != CLOCK or not residuals.collector.bench.lamps]
        plain = [key for key in self._keys if key != SHADING]
        self._slopes = {each.keys[0]: each.slopes[0] for each in self._evaluated([self._start((k,)) for k in plain])}
        self._steps = self._shadow_steps() if SHADING in self._keys else None
        self.noise, self.loose_probe = self._fitted_noise(errors), False
        self._whiten = Whitener.of(self.noise, errors.every())
        self.singles = self._refined([each for key in self._keys if key != CLOCK and (each := self._guess((key,)))])
        if residuals.plate_rows.any():
            self._doubt_the_plate(Whitener.of(self.noise, errors.every(loose_probe=True)))
        self.sound = self._solved(self._start(()), self._whiten)
        self.singles = [self._with_witnesses(each) for each in self.singles]
        self.singles += [self._wrong_clock()] if CLOCK in self._keys else []

    def pairs(self) -> list[Explanation]:
        """The pairs that may be likelier than any single fault."""
        best = max(each.score for each in self.singles)
        # No heat balance tells the pyranometer from the optics, so together they could be anything.
        every = [keys for keys in combinations(self._keys, 2) if set(keys) != {SUN, OPTICS}]
        guesses = sorted(filter(None, map(self._guess, every)), key=lambda each: -each.score)[:_MOST_PAIRS]
        hopeful = [each for each in guesses if each.score > max(best, guesses[0].score - 3 * KEPT)]
        found = [self._with_witnesses(each) for each in self._refined(hopeful)] if hopeful else []
        return [
            each
            for each in found
            if CLOCK not in each.keys or abs(each.sizes[each.keys.index(CLOCK)]) > _LEAST_CLOCK_MIN
        ]

    def score_of_all(self) -> float:
        """The score of all the faults together, to first order about the best single one."""
        best = max(self.singles, key=lambda each: each.score)
        others = tuple(key for key in self._slopes if key not in best.keys)
        return self._solved(self._joined(best, others), self._whiten).score

    def change_of(self, explanation: Explanation, sizes: Array) -> Change:
        residuals, change = self._residuals, dict[str, Values]()
        for key, size in zip(explanation.keys, sizes, strict=True):
            amount = size * residuals.within(*explanation.shadow[:2]) if key == SHADING else size
            change |= FAULTS[key].change(residuals, {**residuals.x, **change}, amount)
        return change

    def _start(self, keys: tuple[str, ...]) -> Explanation:
        count = len(keys)
        return Explanation(keys, np.zeros(count), self._centre, np.zeros((count, self._centre.size)), np.eye(count))

    def _joined(self, base: Explanation, keys: tuple[str, ...]) -> Explanation:
        """Add faults of no size, with the slopes that they have on a sound bench."""
        slopes = np.vstack([base.slopes, *(self._slopes[key] for key in keys)])
        return replace(base, keys=base.keys + keys, sizes=np.append(base.sizes, np.zeros(len(keys))), slopes=slopes)

    def _guess(self, keys: tuple[str, ...]) -> Explanation | None:
        """Solve to first order: about no fault, or about the likelier of a pair's two."""
        known = [each for each in self.singles if each.keys[0] in set(keys) - {SHADING}] if keys[1:] else []
        base = max(known, key=lambda each: each.score, default=self._start(()))
        guess = self._joined(base, tuple(key for key in keys if key not in (*base.keys, SHADING)))
        shaded = self._with_a_shadow(guess, self._whiten) if SHADING in keys else guess
        return shaded and self._solved(shaded, self._whiten)

    def _evaluated(self, explanations: Sequence[Explanation]) -> list[Explanation]:
        """Run the model at each one's sizes, and a step beside each of them."""
        steps = [_STEP * np.diag([FAULTS[key].spread for key in each.keys]) for each in explanations]
        changes = [
            self.change_of(each, sizes)
            for each, own in zip(explanations, steps, strict=True)
            for sizes in (each.sizes, *(each.sizes + own))
        ]
        found = np.split(self._residuals.at(changes), np.cumsum([len(own) + 1 for own in steps])[:-1])
        return [
            replace(each, residuals=rows[0], slopes=(rows[1:] - rows[0]) / np.diag(own)[:, None])
            for each, rows, own in zip(explanations, found, steps, strict=True)
        ]

    def _refined(self, guesses: list[Explanation]) -> list[Explanation]:
        """Gauss and Newton's method, since a large fault does not act in proportion to its size."""
        found, moving = list(guesses), list(range(len(guesses)))
        for _ in range(_MOST_PASSES):
            before = {index: found[index] for index in moving}
            for index, each in zip(moving, self._evaluated(list(before.values())), strict=True):
                found[index] = self._solved(each, self._whiten)
            moving = [
                i for i in moving if (np.abs(found[i].sizes - before[i].sizes) > _SETTLED * _spreads(found[i])).any()
            ]
            if not moving:
                break
        return found

    @staticmethod
    def _solved(explanation: Explanation, whiten: Whitener) -> Explanation:
        """Move to the likeliest sizes along the present slopes, and score them."""
        spreads, limits = _spreads(explanation), np.array([FAULTS[key].limit for key in explanation.keys])
        slopes, left = whiten(explanation.slopes), whiten(explanation.residuals)
        at_zero, sizes = left - explanation.sizes @ slopes, explanation.sizes
        for _ in range(8):
            prior = spreads**2 * (_DOF + (sizes / spreads) ** 2) / (_DOF + 1)
            covariance = np.linalg.inv(slopes @ slopes.T + np.diag(1 / prior)).astype(float)
            sizes = -covariance @ slopes @ at_zero
        # A step of more than two spreads would overshoot where the slope grows.
        reach = np.where([bool(FAULTS[key].unit) for key in explanation.keys], limits, 2 * spreads)
        sizes = np.clip(np.clip(sizes, explanation.sizes - reach, explanation.sizes + reach), -limits, limits)
        misfit = float(np.sum((at_zero + sizes @ slopes) ** 2))
        score = whiten.log_scale - misfit / 2 + _log_prior(sizes, spreads).sum()
        score += np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
        return replace(
            explanation,
            sizes=sizes,
            residuals=explanation.residuals + (sizes - explanation.sizes) @ explanation.slopes,
            covariance=covariance,
            score=float(score) + explanation.shadow[2],
        )

    def _with_witnesses(self, explanation: Explanation) -> Explanation:
        """Weigh each size by its witnesses, on a grid over what the residuals allow."""
        for index, key in enumerate(explanation.keys):
            if key not in self._witnesses:
                continue
            column = explanation.covariance[index]
            deviation = math.sqrt(column[index])
            weights = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()
            for witness in self._witnesses[key]:
                weights = weights * witness(explanation.sizes[index] + deviation * _GRID)
            mean = np.average(_GRID, weights=weights)
            variance = np.average((_GRID - mean) ** 2, weights=weights) + (_GRID[1] - _GRID[0]) ** 2 / 12
            move = mean * column / deviation
            explanation = replace(
                explanation,
                sizes=explanation.sizes + move,
                residuals=explanation.residuals + move @ explanation.slopes,
                covariance=explanation.covariance - (1 - variance) * np.outer(column, column) / deviation**2,
                score=explanation.score + math.log(weights.sum()),
            )
        return explanation

    def _wrong_clock(self) -> Explanation:
        """Sum over the clock's errors one by one. Around noon, a fast and a slow clock do nearly the same."""
        fault, start = FAULTS[CLOCK], self._start((CLOCK,))
        knots, minutes = (np.linspace(-fault.limit, fault.limit, count) for count in (_CLOCK_KNOTS, _CLOCK_STEPS))
        at_knots = self._residuals.at([self.change_of(start, np.array([each])) for each in knots])
        left = np.transpose([np.interp(minutes, knots, row) for row in at_knots.T])
        logs = _log_prior(minutes, fault.spread) - np.sum(self._whiten(left) ** 2, axis=1) / 2
        logs += sum(np.log(witness(minutes)) for witness in self._witnesses.get(CLOCK, ()))
        logs[np.abs(minutes) < _LEAST_CLOCK_MIN] = -np.inf
        weights, best, step = np.exp(logs - logs.max()), int(np.argmax(logs)), minutes[1] - minutes[0]
        mean = np.average(minutes, weights=weights)
        return replace(
            start,
            sizes=np.array([mean]),
            residuals=left[best],
            slopes=np.gradient(left, step, axis=0)[[best]],
            covariance=np.array([[np.average((minutes - mean) ** 2, weights=weights) + step**2 / 12]]),
            score=self._whiten.log_scale + logs.max() + math.log(step * weights.sum()),
        )

    def _shadow_steps(self) -> tuple[np.ndarray, Array, Array]:
        """The rows at which a shadow may begin or end, the slope of one from each on, and the light before each."""
        residuals = self._residuals
        edges = np.unique(np.linspace(0, residuals.count, _MOST_EDGES).astype(int))
        later = np.arange(residuals.count) - edges[:, None] + 0.5
        # The outlet takes the fluid's time to follow an edge, and the plate does so at once.
        reached = np.clip(later * residuals.row_s / residuals.delay_s, 0, 1)
        reached[0] = 1
        steps = np.array([residuals.stacked(*both) for both in zip(reached, later > 0, strict=True)])
        light = np.append(0, np.cumsum(np.maximum(residuals.means(residuals.x["irradiance"]), 0)))
        return edges, steps * self._slopes[OPTICS], light[edges] / max(light[-1], 1)

    def _with_a_shadow(self, base: Explanation, whiten: Whitener) -> Explanation | None:
        """Add the likeliest shadow. Every first and last row is tried, to first order."""
        assert self._steps
        edges, steps, light = self._steps
        lit = light - light[:, None]
        allowed = (lit > _SHADED_LIGHT[0]) & (lit < _SHADED_LIGHT[1])
        vectors = whiten(np.vstack([base.residuals - base.sizes @ base.slopes, steps]))
        free = whiten(base.slopes) * _spreads(base)[:, None]
        along = vectors @ free.T
        products = vectors @ vectors.T - along @ np.linalg.inv(np.eye(len(free)) + free @ free.T) @ along.T
        cross, gram = products[0, 1:], products[1:, 1:]
        # The shape of a shadow is that of its first edge less that of its last.
        precision = np.diag(gram)[:, None] + np.diag(gram) - 2 * gram + FAULTS[SHADING].spread ** -2
        sizes = (cross[:, None] - cross) / precision
        if not (deep := allowed & (np.abs(sizes) > FAINTEST_SHADOW)).any():
            return None
        scores = np.where(deep, (sizes**2 * precision - np.log(precision)) / 2, -np.inf)
        first, last = np.unravel_index(np.argmax(scores), scores.shape)
        share = math.log(np.exp(scores - scores.max()).sum() / allowed.sum())
        return replace(
            base,
            keys=(*base.keys, SHADING),
            sizes=np.append(base.sizes, 0.0),
            slopes=np.vstack([base.slopes, steps[first] - steps[last]]),
            shadow=(int(edges[first]), int(edges[last]) - 1, share),
        )

    def _fitted_noise(self, errors: ErrorShapes) -> Noise:
        """Estimate the noise with every fault left free, so that no fault passes for noise."""
        free = [_FREE * FAULTS[key].spread * slope for key, slope in self._slopes.items()]
        shapes = np.vstack([errors.every(loose_probe=True), *free])
        noise = Noise.fitted(self._residuals, self._centre, shapes)
        whiten, sound = Whitener.of(noise, shapes), self._start(())
        shaded = self._with_a_shadow(sound, whiten) if self._steps else None
        # A shadow is let in only where it shows, since one of so many always fits a little.
        if shaded and self._solved(shaded, whiten).score > self._solved(sound, whiten).score:
            return Noise.fitted(self._residuals, self._centre, np.vstack([shapes, shaded.slopes]))
        return noise

    def _doubt_the_plate(self, loose: Whitener) -> None:
        """Trust the plate's probe less, if the readings are then far likelier."""
        others = [self._solved(each, loose) for each in (self._start(()), *self.singles) if each.keys != (BOND,)]
        score = max(each.score for each in others) + _LOOSE_PROBE
        if all(score > each.score for each in self.singles) and all(score > each.score for each in self.pairs()):
            self._whiten, self.loose_probe = loose, True
            self.singles = self._refined([self._solved(each, loose) for each in self.singles])


def _log_prior(sizes: Array, spreads: Values) -> Array:
    """The logarithm of Student's density, whose peak is 3/8 for four degrees of freedom."""
    return np.log(3 / 8 / spreads) - np.minimum((_DOF + 1) / 2 * np.log1p((sizes / spreads) ** 2 / _DOF), _RAREST)


def _spreads(explanation: Explanation) -> Array:
    return np.array([FAULTS[key].spread for key in explanation.keys])
