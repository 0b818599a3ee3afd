"""How often the 95% interval of `estimate` covers the truth, over 400 seeds."""

import qmclib as q

SHIFTS = (4, 8, 32)
CASES = {
    "Genz oscillatory (smooth)": q.integrands.genz("oscillatory", 5),
    "Genz discontinuous": q.integrands.genz("discontinuous", 5),
    "Asian option": q.integrands.asian_option(5),
    "Genz corner peak, all aⱼ = 5": q.integrands.genz("corner-peak", 5, a=[5] * 5),
    "x₁^(−2/3)/3 (infinite variance)": q.formula("x1^(-2/3) / 3", 5),
}


def main() -> None:
    lattice = q.published("hkkn", dim=5, n=256)
    print("| Integrand |", " | ".join(f"{count} shifts" for count in SHIFTS), "|")
    print("|---" * (len(SHIFTS) + 1) + "|")
    for name, f in CASES.items():
        exact, shares = getattr(f, "exact", 1), []
        for count in SHIFTS:
            runs = (q.estimate(f, lattice, shifts=count, seed=seed) for seed in range(400))
            shares.append(f"{sum(run.covers(exact) for run in runs) / 400:.0%}")
        print(f"| {name} |", " | ".join(shares), "|")


if __name__ == "__main__":
    main()
