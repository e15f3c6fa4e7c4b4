"""A polynomial that stands in for a change of CRS over a small rectangle, far more cheaply."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sigma1.terrain.rasters import Floats

_TERMS = 8
_ANGLES = np.pi * (np.arange(_TERMS) + 0.5) / _TERMS
_NODES = np.cos(_ANGLES)
_FIT = np.cos(np.outer(np.arange(_TERMS), _ANGLES)) * 2 / _TERMS
"""From values at the Chebyshev nodes to the coefficients of the Chebyshev series."""
_FIT[0] /= 2


class SmoothMap:
    """A function from (u, v) to a pair of numbers, for the values in the lists `u` and `v`.

    It is Chebyshev interpolation. Products are taken with `einsum`, because `@` would start
    threads of its own, and its last bits could depend on how many.
    """

    def __init__(self, u: Floats, v: Floats, coefficients: Floats) -> None:
        _, u_terms, v_terms = coefficients.shape
        self._by_u = np.einsum("ki,nkl->nli", _chebyshev(u, u_terms), coefficients)
        self._v_terms = _chebyshev(v, v_terms)

    @classmethod
    def fitted(
        cls,
        function: Callable[[Floats, Floats], tuple[Any, Any]],
        u: Floats,
        v: Floats,
        tolerance: float,
    ) -> "SmoothMap | None":
        """It agrees with `function` to about `tolerance`. None if that is not smooth enough."""
        nodes = [(w[0] + w[-1]) / 2 + (w[-1] - w[0]) / 2 * _NODES for w in (u, v)]
        with np.errstate(invalid="ignore"):
            values = np.array(function(np.repeat(nodes[0], _TERMS), np.tile(nodes[1], _TERMS)))
            square = values.reshape(2, _TERMS, _TERMS)
            coefficients = np.einsum("ki,nij,lj->nkl", _FIT, square, _FIT)
        needed = ~(np.abs(coefficients) < tolerance / _TERMS).all(axis=0)
        needed[0, 0] = True
        u_terms, v_terms = (int(indices.max()) + 1 for indices in np.nonzero(needed))
        if _TERMS in (u_terms, v_terms):
            return None
        return cls(u, v, coefficients[:, :u_terms, :v_terms])

    def on_grid(self, step: int = 1) -> Floats:
        """Both results, for each u down and each v across; or for the middle one of each `step`."""
        chosen = slice(step // 2, None, step)
        by_u, v_terms = self._by_u[:, :, chosen], np.ascontiguousarray(self._v_terms[:, chosen])
        return np.asarray(np.einsum("nli,lj->nij", by_u, v_terms))

    def at(self, u_index: Any, v_index: Any) -> Floats:
        """Both results, at a list of places in `u` and `v`."""
        by_u, v_terms = self._by_u.take(u_index, axis=2), self._v_terms.take(v_index, axis=1)
        return np.asarray(np.einsum("nlp,lp->np", by_u, v_terms))


def _chebyshev(values: Floats, terms: int) -> Floats:
    """The first Chebyshev polynomials, with the list's ends at -1 and 1."""
    span = values[-1] - values[0]
    scaled = 2 * (values - values[0]) / (span or 1) - 1
    polynomials = np.ones((terms, len(values)))
    polynomials[1:2] = scaled
    for k in range(2, terms):
        polynomials[k] = 2 * scaled * polynomials[k - 1] - polynomials[k - 2]
    return polynomials
