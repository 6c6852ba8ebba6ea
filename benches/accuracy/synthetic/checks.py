"""Holds the laws and the solver against closed forms, since a wrong truth would blame viscogap."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import erf

from . import springs
from .course import at_rate, through
from .curves import Curve
from .material import nominal, stresses
from .materials import NATURAL_RUBBER, NONLINEAR_POLYMER, ONE_BRANCH, VISCOUS_RUBBER
from .plastic import Plastic
from .polymer import Maxwell, Polymer
from .rubber import Branch, Rubber
from .solver import Body
from .specimens import CRUCIFORM, PLATE, STRIP, WAISTED_BAR, Specimen

NEO_HOOKE = springs.yeoh(0.5)


def ogden_in_three_modes() -> None:
    mu, alpha = np.array([0.63, 0.0012, -0.01]), np.array([1.3, 5.0, -2.0])
    for mode, thinning in {"uniaxial": 0.5, "planar": 1.0, "equibiaxial": 2.0}.items():
        got = Curve("", mode, at_rate(1, [1, 3])).response(NATURAL_RUBBER, np.array([2.0]))
        assert_allclose(got, mu @ (3**alpha - 3 ** (-thinning * alpha)) / 3)


def softening_in_shear() -> None:
    """A neo-Hookean solid of unit modulus has the stress γ and the energy γ² / 2."""
    rubber = Rubber(NEO_HOOKE, softening=springs.ogden_roxburgh(r=2, m=1, beta=0.5))
    got = Curve("", "simple-shear", at_rate(1, [0, 2, 1])).response(rubber, np.array([2.0, 3.0]))
    assert_allclose(got, [2, 1 - erf((2 - 0.5) / (1 + 0.5 * 2)) / 2])


def relaxation_in_shear() -> None:
    """After a small step, both laws follow the closed form of an Eyring dashpot's relaxation."""
    gamma, times = 1e-3, np.linspace(0, 1, 201)
    curve, activation = Curve("", "simple-shear", through((0, gamma), (1, gamma))), 2 * gamma
    # The norm of a shear stress τ is √2 τ.
    unit = activation / np.sqrt(2)
    want = gamma + 2 * unit * np.arctanh(np.tanh(3 * gamma / unit / 2) * np.exp(-times / 2))
    rubber = Rubber(NEO_HOOKE, (Branch(3.0, 2.0, activation),))
    polymer = Polymer(5.0, 1.0, (Maxwell(3.0, 2.0, activation=activation),))
    assert_allclose(curve.response(rubber, times), want, rtol=3e-3)
    assert_allclose(curve.response(polymer, times), want, rtol=3e-3)


def hooke_in_plane_stress() -> None:
    """At once and in the long run, a polymer has the Young's modulus of its sweeps' two ends."""
    ends = ONE_BRANCH.complex_modulus(np.array([1e12, 1e-12])).real
    bulk = ONE_BRANCH.bulk + np.array([ONE_BRANCH.branches[0].bulk, 0])
    poisson = 0.5 - ends / (6 * bulk)
    gradients = np.array([[np.diag([1.01, 1 - 0.01 * nu])] for nu in poisson])
    got = stresses(ONE_BRANCH, np.array([0, 1e12]), gradients)[:, 0]
    assert_allclose(got, [np.diag([0.01 * modulus, 0]) for modulus in ends], atol=1e-10)


def yield_in_tension() -> None:
    """With linear hardening, Kirchhoff's stress is bilinear in the logarithmic strain."""
    bulk, shear, start, slope = 170e3, 80e3, 300.0, 2000.0
    steel, young = Plastic(bulk, shear, lambda p: start + slope * p), 9 / (3 / shear + 1 / bulk)
    stretches = np.array([1.001, 1.01, 1.1])
    got = Curve("", "uniaxial", at_rate(1, [1, 2])).response(steel, stretches - 1)
    plastic = (start + slope * np.log(stretches)) / (1 + slope / young)
    assert_allclose(got * stretches, np.minimum(young * np.log(stretches), plastic), rtol=1e-7)


def patch_test() -> None:
    """An even deformation of the rim gives that deformation inside, and its stress on an edge."""
    block, times = Specimen(4.0, 3.0, 2.0), np.linspace(0, 1, 4)
    for material, size in ((NONLINEAR_POLYMER, 0.05), (VISCOUS_RUBBER, 1.0)):
        slopes = size * times[:, None, None] * np.array([[0.6, 0.2], [-0.1, -0.2]])
        gradients = np.eye(2) + slopes[:, None]
        stress = nominal(material, gradients, stresses(material, times, gradients))[-1, 0]
        for quadratic in (False, True):
            body = Body(block, material, 1.0, quadratic)
            even = np.einsum("tij,nj->tni", slopes, body.nodes).reshape(len(times), -1)
            held = np.flatnonzero(np.repeat(block.depth(body.nodes) < 1e-9, 2))
            u, forces = body.deform(held, times, even[:, held])
            assert_allclose(u, even, atol=1e-8)
            right = forces[-1].reshape(-1, 2)[block.on_side("right", body.nodes)].sum(0)
            assert_allclose(right, stress[:, 0] * block.width * block.thickness, rtol=1e-6)


def meshes_fill_their_outlines() -> None:
    for specimen in (PLATE, STRIP, WAISTED_BAR, CRUCIFORM):
        body = Body(replace(specimen, thickness=1.0), ONE_BRANCH, specimen.width / 15, False)
        area = 0.2**2 * np.sum(specimen.depth(specimen.grid(0.2) + 0.1) > 0)
        assert_allclose(body.volumes.sum(), area, rtol=0.015)


def check_all() -> None:
    ogden_in_three_modes()
    softening_in_shear()
    relaxation_in_shear()
    hooke_in_plane_stress()
    yield_in_tension()
    patch_test()
    meshes_fill_their_outlines()
