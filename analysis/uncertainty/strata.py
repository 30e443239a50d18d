"""Groups many samples into strata of nearly equal inputs, so that one sample's slopes can stand for its stratum."""

from collections.abc import Sequence

import numpy as np

from model.base import Array, Mask

_STRATA = 200  # at least; the tree makes up to about three times as many


def representatives(columns: Sequence[Array], defined: Mask) -> tuple[np.ndarray, np.ndarray]:
    """The sample at the centre of each stratum, and each sample's stratum. One that is not `defined` gets the first.

    The strata are the leaves of a k-d tree that halves the widest input each time. That keeps a few odd samples, such
    as those with the pump off, apart from the rest.
    """
    from scipy.spatial import cKDTree

    rows = np.flatnonzero(defined)
    points = np.empty((rows.size, len(columns)))
    for index, column in enumerate(columns):
        values = np.nan_to_num(column[rows])
        # A slope follows an input's relative change, so noise on a steady input must not count as variety.
        points[:, index] = values / (np.sqrt(np.mean(values**2)) or 1)
    tree = cKDTree(points, leafsize=max(rows.size // _STRATA, 1), balanced_tree=False)
    centres, strata, nodes = list[int](), np.zeros(defined.size, dtype=np.intp), [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.lesser is not None:
            nodes += [node.lesser, node.greater]
            continue
        members = tree.indices[node.start_idx : node.end_idx]
        offsets = points[members] - points[members].mean(axis=0)
        strata[rows[members]] = len(centres)
        centres.append(rows[members[np.argmin(np.einsum("ij,ij->i", offsets, offsets))]])
    return np.array(centres), strata
