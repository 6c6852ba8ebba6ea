"""A small-strain viscoelastic law, written by viscogap {{version}}. It needs only NumPy.

Stress is in {{stress_unit}} and time in {{time_unit}}. Components lie along the last axis: 11, 22,
33, 12, 13, 23, or 11, 22, 12 in plane stress. Shear strains are engineering strains (twice the
tensor component). Any leading axes are points. The tangent is {{symmetry}}.

    state = initial_state(strain.shape[:-1])
    response = plane_stress(strain, dt, state)
    state = response.state  # once the global iteration has converged
"""

from __future__ import annotations

import json
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

MODEL: dict[str, Any] = json.loads(r"""{{model}}""")
BRANCHES: int = len(MODEL["branches"])
#: The viscous strain of each branch, then the strain 33.
STATE_SIZE: int = 6 * BRANCHES + 1

_TOLERANCE = 1e-9  # the last Newton step is applied, so about its square is left
_ITERATIONS = 2000
_TINY = 1e-300
_P, _Q = [0, 0, 1], [1, 2, 2]  # the axes of the planes 12, 13 and 23
_IN_PLANE = [0, 1, 3]


class ConvergenceError(ArithmeticError):
    """The local Newton iteration failed: try a shorter step."""


class Response(NamedTuple):
    """The end of a step. Energies are per volume."""

    stress: Array
    #: `tangent[..., i, j]` is d stress_i / d strain_j.
    tangent: Array
    state: Array
    free_energy: Array
    #: What this step has lost.
    dissipated: Array


def initial_state(shape: tuple[int, ...] = ()) -> Array:
    """The state of points at rest."""
    return np.zeros((*shape, STATE_SIZE))


def solid(strain: ArrayLike, dt: float, state: ArrayLike) -> Response:
    """One backward Euler step of length `dt` from `state` to a total strain of six components."""
    return _step(np.asarray(strain, dtype=float), dt, np.asarray(state, dtype=float), 6)


def plane_stress(strain: ArrayLike, dt: float, state: ArrayLike) -> Response:
    """As `solid`, for three components. The thickness strain is `state[..., -1]`."""
    return _step(np.asarray(strain, dtype=float), dt, np.asarray(state, dtype=float), 3)


def _step(strain: Array, dt: float, state: Array, components: int) -> Response:
    shape = strain.shape[:-1]
    if strain.shape != (*shape, components) or state.shape != (*shape, STATE_SIZE):
        raise ValueError(
            f"strain and state need the shapes (..., {components}), (..., {STATE_SIZE})"
        )
    if not (0 <= dt < np.inf and np.isfinite(strain).all() and np.isfinite(state).all()):
        raise ValueError("strain, state and dt must be finite, and dt must not be negative")
    try:
        with np.errstate(all="ignore"):
            flat = _update(strain.reshape(-1, components), dt, state.reshape(-1, STATE_SIZE))
    except np.linalg.LinAlgError as error:
        raise ConvergenceError("the strain is far beyond the law's range") from error
    if not all(np.isfinite(field).all() for field in flat):
        raise ConvergenceError("the response has overflowed")
    return Response(*(field.reshape((*shape, *field.shape[1:])) for field in flat))


def _update(strain: Array, dt: float, state: Array) -> Response:
    e0, s0 = MODEL["strain_scale"], MODEL["stress_scale"]
    plane = strain.shape[1] == 3
    if plane:
        strain = np.column_stack([strain[:, :2], state[:, -1], strain[:, 2], 0 * strain[:, :2]])
    springs = [_Spring(MODEL["equilibrium"], None, 0.0, strain / e0)]
    for b, branch in enumerate(MODEL["branches"]):
        locked = (strain - state[:, 6 * b : 6 * b + 6]) / e0
        # A longer step relaxes no further, and is lost to round-off.
        h = min(dt / branch["time_scale"], 1e10)
        springs.append(_Spring(branch["energy"], branch["dissipation"], h, locked))
    if plane:
        _free_thickness(springs)
    else:
        for spring in springs:
            spring.solve(springs[0].locked)

    stress, tangent = np.zeros_like(strain), np.zeros((len(strain), 6, 6))
    stored, lost, state = np.zeros(len(strain)), np.zeros(len(strain)), state.copy()
    for b, s in enumerate(springs):
        stress += s0 * _apply(_flip(s.axes), s.force)
        tangent += _flip(s.axes) @ (s.stiffness @ s.axes + s.coupling @ springs[0].axes)
        tangent += _flip(s.planes) @ (s.shear[:, :, None] * s.planes)
        stored += s0 * e0 * s.energy.value(s.strain)
        if b > 0:
            slip = e0 * (s.locked - s.strain)
            lost += s0 * (s.force * slip).sum(1)
            state[:, 6 * b - 6 : 6 * b] += _apply(_flip(s.axes), slip) * [1, 1, 1, 2, 2, 2]
    state[:, -1] = e0 * springs[0].locked[:, 2] if plane else strain[:, 2]
    if plane:
        pivot = np.where(tangent[:, 2:3, 2:3] == 0, 1, tangent[:, 2:3, 2:3])
        tangent -= tangent[:, :, 2:3] * tangent[:, 2:3, :] / pivot
        stress, tangent = stress[:, _IN_PLANE], tangent[:, _IN_PLANE][:, :, _IN_PLANE]
    return Response(stress, s0 / e0 * tangent, state, stored, lost)


def _free_thickness(springs: list[_Spring]) -> None:
    """Newton's method for the strain 33. Steps stay modest, and inside a bracket once found."""
    total = springs[0].locked
    high = last = np.full(len(total), np.inf)
    low = -high
    for _ in range(_ITERATIONS):
        for spring in springs:
            spring.solve(total)
        stress = np.sum([s.force[:, 2] for s in springs], 0)
        slope = np.sum([s.stiffness[:, 2, 2] + s.coupling[:, 2, 2] for s in springs], 0)
        size = np.sum([_size(s.locked) for s in springs], 0)
        step = np.where(abs(stress) < slope * size, -stress / slope, -np.sign(stress) * size)
        done = abs(step) <= _TOLERANCE * size
        high, low = np.where(stress > 0, total[:, 2], high), np.where(stress < 0, total[:, 2], low)
        bisect = ~done & np.isfinite(high - low) & (abs(step) > np.minimum(high - low, last / 2))
        step = np.where(bisect, (low + high) / 2 - total[:, 2], step)
        last = abs(step)
        for s in springs:
            s.locked[:, 2] += step
            s.strain = s.strain + s.drift * step[:, None]
            s.force = s.force + (s.stiffness + s.coupling)[:, :, 2] * step[:, None]
        if done.all():
            return
    raise ConvergenceError("no thickness strain was found")


class _Spring:
    """The law is isotropic, so a spring's strain keeps the principal axes that it has with its
    dashpot locked, and Newton's method needs only the three principal values."""

    force: Array
    stiffness: Array  # d force / d locked, with `shear` in the three planes
    shear: Array
    coupling: Array  # d force / d principal total strain, through the dashpot
    drift: Array  # d strain / d strain 33

    def __init__(self, energy: Any, dashpot: Any, h: float, locked: Array) -> None:
        self.energy = _Potential(energy, np.zeros((1, 3)))
        self.dashpot, self.h = dashpot, h
        self.locked, self.axes, self.planes = _principal(locked)
        self.strain = self.locked.copy()

    def solve(self, total: Array) -> None:
        """Solves strain - locked + h rate(force(strain)) = 0, from the present strain."""
        if self.h == 0:
            self.strain = self.locked.copy()
            self.force, self.stiffness, self.shear, _ = self.energy.derivatives(self.strain)
            self.coupling, self.drift = np.zeros_like(self.stiffness), np.eye(3)[2]
            return
        context, slopes = _invariants(total)
        dashpot = _Potential(self.dashpot, context)
        size, anchor = _size(self.locked), np.zeros_like(total)
        longest, reached, goal = 8 * size, np.zeros_like(size), np.ones_like(size)
        for _ in range(_ITERATIONS):
            force, stiffness, shear, _unused = self.energy.derivatives(self.strain)
            rate, fluidity, shear_fluidity, mixed = dashpot.derivatives(force)
            inverse = np.linalg.inv(np.eye(3) + self.h * fluidity @ stiffness)
            step = _apply(inverse, goal[:, None] * self.locked - self.strain - self.h * rate)
            self.strain, length = self.strain + step, _size(step)
            arrived = length <= _TOLERANCE * size + _TINY
            if (arrived & (goal == 1)).all():
                break
            # Where the steps do not shrink, as at a sharp neuron, the solution is followed from
            # rest instead, through growing shares of `locked`.
            lost = ~arrived & ~(length < longest)
            anchor[arrived], self.strain[lost] = self.strain[arrived], anchor[lost]
            stride = (goal - reached) * np.where(arrived, 2, 0.25)
            reached = np.where(arrived, goal, reached)
            goal = np.where(arrived | lost, np.minimum(reached + stride, 1), goal)
            longest = np.where(arrived | lost, 8 * size, 0.75 * length)
        else:
            raise ConvergenceError("a branch's Newton iteration did not converge")
        flow = -self.h * mixed @ _flip(slopes)
        self.force = force + _apply(stiffness, step)
        self.stiffness = stiffness @ inverse
        self.shear = shear / (1 + self.h * shear_fluidity * shear)
        self.coupling = self.stiffness @ flow
        self.drift = inverse[:, :, 2] + _apply(inverse, flow[:, :, 2])


class _Layer(NamedTuple):
    argument: Array
    on: Array  # its sigmoid
    off: Array  # 1 - sigmoid
    slope: Array  # d argument / d input
    effect: Array  # d network / d activation


class _Potential:
    """A network less its value and its slope at rest, given the invariants of the total strain."""

    def __init__(self, network: Any, context: Array) -> None:
        self.output, self.skip = np.array(network["output"]), np.array(network["skip"][1:3])
        self.inputs: list[Array] = []
        self.previous: list[Array] = []
        arguments, activations = [], np.zeros((1, 0))
        for layer in network["hidden"]:
            weights = np.array([(row + [0.0] * 3)[:6] for row in layer["input"]])
            previous = np.array(layer.get("previous", [[]] * len(weights)))
            arguments.append(layer["bias"] + context @ weights[:, 3:].T + activations @ previous.T)
            activations = np.logaddexp(0, arguments[-1])
            self.inputs.append(weights)
            self.previous.append(previous)
        self.rest = self._chain(arguments)

    def _chain(self, arguments: list[Array]) -> list[_Layer]:
        """Slopes forwards through the layers, then effects backwards."""
        layers: list[_Layer] = []
        for argument, weights, previous in zip(arguments, self.inputs, self.previous, strict=True):
            slope = weights[None]
            if layers:
                slope = slope + previous @ (layers[-1].on[:, :, None] * layers[-1].slope)
            layers.append(
                _Layer(argument, _sigmoid(argument), _sigmoid(-argument), slope, self.output)
            )
        for k in reversed(range(1, len(layers))):
            effect = (layers[k].effect * layers[k].on) @ self.previous[k]
            layers[k - 1] = layers[k - 1]._replace(effect=effect)
        return layers

    def _shifts(self, x: Array) -> list[Array]:
        """How far each neuron's argument is from rest."""
        shifts = [x @ weights[:, :3].T for weights in self.inputs]
        for k in range(1, len(shifts)):
            rest = self.rest[k - 1]
            shifts[k] += (_bend(rest, shifts[k - 1]) + rest.on * shifts[k - 1]) @ self.previous[k].T
        return shifts

    def value(self, s: Array) -> Array:
        """No term is negative, so nothing cancels."""
        x, _ = _invariants(s)
        value: Array = x[:, 1:] @ self.skip
        for rest, shift, weights in zip(self.rest, self._shifts(x), self.inputs, strict=True):
            direct = rest.on * (x[:, 1:] @ weights[:, 1:3].T)
            value += (rest.effect * (_bend(rest, shift) + direct)).sum(1)
        return value

    def derivatives(self, s: Array) -> tuple[Array, Array, Array, Array]:
        """Gradient, Hessian, Hessian in the three planes, and d gradient / d context."""
        x, slopes = _invariants(s)
        shifts = self._shifts(x)
        layers = self._chain(
            [rest.argument + shift for rest, shift in zip(self.rest, shifts, strict=True)]
        )
        first, second = np.zeros_like(s), np.zeros((len(s), 3, 6))
        first[:, 1:] = self.skip
        for now, rest, shift, weights in zip(layers, self.rest, shifts, self.inputs, strict=True):
            # The sigmoid less its value at rest. Large output weights would magnify a rounding.
            turn = np.where(shift < 0, rest.on * now.off, -now.on * rest.off) * np.expm1(
                -abs(shift)
            )
            first[:, 0] += (rest.effect * turn * now.slope[:, :, 0]).sum(1)
            first[:, 1:] += (now.effect * now.on) @ weights[:, 1:3]
            curve = now.effect * now.on * now.off
            second += _flip(now.slope[:, :, :3]) @ (curve[:, :, None] * now.slope)
            curve = rest.effect * rest.on * rest.off * rest.slope[:, :, 0]
            second[:, 0, 3:] -= (curve[:, :, None] * rest.slope[:, :, 3:]).sum(1)
        square, quartic = first[:, 1:2], first[:, 2:3]
        hessian = slopes @ second[:, :, :3] @ _flip(slopes) - 2 / 3 * square[:, :, None]
        hessian += (2 * square + 12 * quartic * s**2)[:, :, None] * np.eye(3)
        shear = 2 * square + 4 * quartic * (s[:, _P] ** 2 + s[:, _P] * s[:, _Q] + s[:, _Q] ** 2)
        return _apply(slopes, first), hessian, shear, slopes @ second[:, :, 3:]


def _sigmoid(x: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-x)))


def _exp_tail(x: Array) -> Array:
    """exp(x) - 1 - x"""
    series = np.ones_like(x)
    for order in range(10, 2, -1):
        series = 1 + x / order * series
    return np.where(abs(x) > 0.125, np.expm1(x) - x, x * x / 2 * series)


def _bend(rest: _Layer, shift: Array) -> Array:
    """How far softplus lies above its tangent at rest."""
    near = np.log1p(rest.off * _exp_tail(-rest.on * shift) + rest.on * _exp_tail(rest.off * shift))
    far = np.logaddexp(0, rest.argument + shift) - np.logaddexp(0, rest.argument) - rest.on * shift
    return np.asarray(np.where(abs(shift) > 500, far, near))


def _invariants(s: Array) -> tuple[Array, Array]:
    """tr s, tr dev(s)^2 and tr s^4, and the derivative [i, k] of the kth in principal value i."""
    deviator, cube = (s[:, :, None] - s[:, None, :]).sum(2) / 3, s * s * s
    values = np.stack([s, deviator**2, cube * s], 2).sum(1)
    return values, np.stack([np.ones_like(s), 2 * deviator, 4 * cube], 2)


def _principal(e: Array) -> tuple[Array, Array, Array]:
    """Principal values, and unit tensors along the axes and in the planes between them."""
    tensor = (e * [1, 1, 1, 0.5, 0.5, 0.5])[:, [[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    values, axes = e[:, :3].copy(), np.tile(np.eye(3), (len(e), 1, 1))
    n = 3 if e[:, 4:].any() else 2  # in plane stress, axis 3 must stay in place
    values[:, :n], axes[:, :n, :n] = np.linalg.eigh(tensor[:, :n, :n])
    left, right = _flip(axes[:, [0, 1, 2, *_P]]), _flip(axes[:, [0, 1, 2, *_Q]])
    planes = (left[:, _P] * right[:, _Q] + left[:, _Q] * right[:, _P]) / np.sqrt(2)
    return values, left * right, planes


def _flip(matrices: Array) -> Array:
    return matrices.swapaxes(1, 2)


def _apply(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("nij,nj->ni", matrices, vectors))


def _size(vectors: Array) -> Array:
    return np.asarray(abs(vectors).sum(1))
