"""The four kernels from their definitions, in mpmath; nothing here uses qmclib."""

import mpmath

MP = mpmath.mp.clone()
MP.dps = 50


def exact_omega(alpha, t):
    t = abs(MP.fsub(t, MP.nint(t), exact=True))
    s = 2 * MP.mpf(alpha)
    if t == 0:
        return 2 * MP.zeta(s)
    if s % 2 == 0:
        return -((-1) ** int(alpha)) * (2 * MP.pi) ** s * MP.bernpoly(int(s), t) / MP.factorial(s)
    if s % 2 == 1:
        return 2 * MP.clcos(int(s), 2 * MP.pi * t)
    # Hurwitz's formula, which shares nothing with the library's expansion.
    pair = MP.zeta(1 - s, 1 + t) + t ** (s - 1) + MP.zeta(1 - s, 1 - t)
    return (2 * MP.pi) ** s * pair / (2 * MP.gamma(s) * MP.cospi(s / 2))


def exact_kernel(name, alpha, weight, x, y):
    """The one-dimensional kernel of the space whose class is called `name`."""
    difference, total = MP.fsub(x, y, exact=True), MP.fadd(x, y, exact=True)
    if name == "Korobov":
        return 1 + weight * exact_omega(alpha, difference)
    if name == "Cosine":
        halves = (exact_omega(alpha, MP.ldexp(t, -1)) for t in (difference, total))
        return 1 + weight * sum(halves) / 2
    if name == "KorobovCosine":
        return sum(exact_kernel(part, alpha, weight, x, y) for part in ("Korobov", "Cosine")) / 2
    products = sum(
        MP.bernpoly(k, x) * MP.bernpoly(k, y) / MP.factorial(k) ** 2 for k in range(1, alpha + 1)
    )
    last = (-1) ** alpha * MP.bernpoly(2 * alpha, abs(difference)) / MP.factorial(2 * alpha)
    return 1 + weight * (products - last)
