import sys

import numpy as np
import viscogap_law as law

# The point asked for has neighbours that converge sooner and later, one of them at rest.
SHARES = np.array([[1.0, 0.0], [-0.3, 1e-3]])[:, :, None]

for line in sys.stdin:
    n, action, dt, *strain = (float(word) for word in line.split())
    n = int(n)
    if action == 2:
        state = law.initial_state((2, 2))
    if n == 3:
        r = law.plane_stress(SHARES * strain, dt, state)
    else:
        r = law.solid(SHARES * np.pad(strain, (0, 6 - n)), dt, state)
    fields = r.stress[..., :n], r.tangent[..., :n, :n], r.free_energy, r.dissipated, r.state
    print(*np.concatenate([field[0, 0].ravel() for field in fields]).tolist())
    if action > 0:
        state = r.state
