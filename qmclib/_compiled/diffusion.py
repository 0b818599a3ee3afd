"""The loop that evaluates the solution of the diffusion problem."""

from qmclib._compiled.jit import Floats, compiled
from qmclib._compiled.primitives import zeros


@compiled
def reciprocal_sums(points: Floats, modes: Floats, weights: Floats) -> Floats:
    """Return Σ_i weights[i] (1/(1 + z_i) − 1) for each x, where z = Σ_j (x_j − 1/2) modes[j]."""
    sums = zeros(len(points))
    z = zeros(len(weights))
    for row in range(len(points)):
        z[:] = 0.0
        for j in range(len(modes)):
            centred, mode = points[row, j] - 0.5, modes[j]
            for i in range(len(z)):
                z[i] += centred * mode[i]
        for i in range(len(z)):
            z[i] = weights[i] * z[i] / (1.0 + z[i])
        sums[row] = -z.sum()
    return sums
