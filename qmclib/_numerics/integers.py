"""Elementary number theory for moduli up to 2^32."""

import math


def is_power_of_two(n: int) -> bool:
    return n.bit_count() == 1


def factorize(n: int) -> dict[int, int]:
    """The exponent of each prime in n."""
    exponents: dict[int, int] = {}
    prime = 2
    while prime * prime <= n:
        while n % prime == 0:
            exponents[prime] = exponents.get(prime, 0) + 1
            n //= prime
        prime += 1 if prime == 2 else 2
    if n > 1:
        exponents[n] = 1
    return exponents


def totient(n: int) -> int:
    """Euler's φ(n)."""
    return math.prod(p ** (e - 1) * (p - 1) for p, e in factorize(n).items())


def divisors(n: int) -> list[int]:
    found = [1]
    for prime, exponent in factorize(n).items():
        found = [d * prime**e for d in found for e in range(exponent + 1)]
    return sorted(found)


def powers_of_two(first: int, last: int) -> list[int]:
    """Those from `first` to `last`."""
    return [2**m for m in range((first - 1).bit_length(), last.bit_length())]


def prime_below(limit: int) -> int:
    return next(n for n in range(limit - 1, 1, -1) if n in factorize(n))
