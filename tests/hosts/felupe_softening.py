"""The true stresses of FElupe's Ogden and Roxburgh material, for tests/it/parts.

    python felupe_softening.py r m β μ₁ α₁ μ₂ α₂ …  < gradients

A line of input holds the nine entries of F by rows, with det F = 1. The answer to it is s11, s22,
s33, s12, s13 and s23, which have no pressure.
"""

import sys

import felupe as fem
import numpy as np

r, m, beta, *terms = map(float, sys.argv[1:])
spring = {"material": fem.ogden, "mu": terms[::2], "alpha": terms[1::2]}
material = fem.Hyperelastic(fem.ogden_roxburgh, nstatevars=1, r=r, m=m, beta=beta, **spring)

print("s11,s22,s33,s12,s13,s23")
greatest_energy = np.zeros((1, 1, 1))
for gradient in np.loadtxt(sys.stdin).reshape(-1, 3, 3):
    piola, greatest_energy = material.gradient([gradient[..., None, None], greatest_energy])
    stress = piola[..., 0, 0] @ gradient.T
    print(",".join(map(str, stress[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])))
