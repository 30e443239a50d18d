"""The groups of samples that share their slopes in a long test."""

import numpy as np
from scipy.spatial import cKDTree

from analysis.uncertainty.linearisation import _FEW_STRATA, _representatives


def test_the_strata_are_the_leaves_of_scipys_tree():
    rng = np.random.default_rng(1)
    points = np.column_stack([rng.normal(5, [1, 0.1, 2], (5000, 3)), rng.random(5000) > 0.01])
    centres, strata = _representatives(list(points.T), np.ones(5000, dtype=bool))
    tree = cKDTree(points / np.sqrt(np.mean(points**2, axis=0)), 5000 // _FEW_STRATA, balanced_tree=False)

    def leaves(node):
        return leaves(node.lesser) | leaves(node.greater) if node.lesser else {frozenset(node.indices)}

    assert {frozenset(np.flatnonzero(strata == each)) for each in strata[centres]} == leaves(tree.tree)
