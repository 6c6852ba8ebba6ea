"""What the solver and the writers ask of a law. Every law is in plane stress."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
State = list[Array]


class Material(Protocol):
    @property
    def finite(self) -> bool:
        """Whether the law tells the deformed shape from the initial one."""

    def rest(self, points: int) -> State:
        """The internal variables of points that have never been loaded."""

    def volume(self, state: State) -> Array:
        """The present volume over the initial one, which divides Kirchhoff's stress."""

    def step(self, gradient: Array, state: State, dt: float) -> tuple[Array, State]:
        """The Kirchhoff stress and the new state after one implicit Euler step.

        The deformation gradient and the stress are in the plane, shaped (points, 2, 2).
        """


def transposed(tensors: Array) -> Array:
    return tensors.swapaxes(-1, -2)


def nominal(material: Material, gradient: Array, stress: Array) -> Array:
    """Force over initial area, from the Kirchhoff stress."""
    if not material.finite:
        return stress
    return np.asarray(stress @ transposed(inverse(gradient)))


def inverse(tensors: Array) -> Array:
    """The inverses of 2 × 2 tensors, in a closed form that is far faster than LAPACK's."""
    a, b, c, d = tensors.reshape(-1, 4).T
    return np.asarray(np.stack([d, -b, -c, a]) / (a * d - b * c)).T.reshape(tensors.shape)


def stresses(material: Material, times: Array, gradients: Array) -> Array:
    """The true stress along histories that are shaped (times, points, 2, 2)."""
    state, result = material.rest(gradients.shape[1]), []
    for gradient, dt in zip(gradients, np.diff(times, prepend=times[0]), strict=True):
        stress, state = material.step(gradient, state, dt)
        result.append(stress / material.volume(state)[..., None, None])
    return np.array(result)
