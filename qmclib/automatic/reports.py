"""The result of a race, with its reasons and its doubts in words."""

from dataclasses import replace

import numpy as np

from qmclib._support import digits
from qmclib._support.checks import shown
from qmclib.automatic.attempts import SHIFTS, Attempt
from qmclib.automatic.race import Race
from qmclib.automatic.recipes import MOST_PERIODIZED
from qmclib.automatic.results import Quadrature
from qmclib.integration.stopping import ALL_EQUAL
from qmclib.lattice import Lattice

NAMES = {
    "tent": "the tent fold",
    "periodizing": "periodizing",
    "symmetrized": "mirroring",
    "plain": "the plain rule",
}
_GIVEN = "It was given."


def result_of(race: Race, attempt: Attempt) -> Quadrature:
    layout, plan = attempt.recipe.cube.layout, attempt.plan
    values, reaches = (
        np.array([getattr(p, name) for p in attempt.parts]) for name in ("value", "reach")
    )
    value, error = layout.assembled(values), np.abs(layout.assembled(reaches))
    doubt = _doubt(race, attempt)
    assert plan.lattice
    lattice = Lattice(plan.lattice.vector, attempt.n, origin=plan.lattice.origin)
    return Quadrature(
        value if layout.shape else value.item(),
        error if layout.shape else error.item(),
        doubt is None,
        race.sampler.spent,
        doubt,
        replace(plan, lattice=lattice),
        {
            "transform": _about_transform(race, attempt),
            "order": _about_order(race, attempt),
            "weights": _about_weights(race, attempt),
            "alpha": _about_alpha(race, attempt),
            "lattice": _about_lattice(race, attempt),
        },
        tuple(race.pilot.indices.tolist()),
    )


def _doubt(race: Race, attempt: Attempt) -> str | None:
    layout, parts = attempt.recipe.cube.layout, attempt.parts

    def is_excused(i: int) -> bool:
        """A complex value that varies may well have a constant part."""
        return layout.is_complex and parts[i].distrust == ALL_EQUAL != parts[i ^ 1].distrust

    doubted = [bool(part.doubt) and not is_excused(i) for i, part in enumerate(parts)]
    failing = np.flatnonzero(doubted | attempt.may_diverge).tolist()
    start = f"The tolerance was not met with {race.sampler.spent:,} evaluations"
    if failing:
        i = min(failing, key=attempt.is_idle)
        place = np.unravel_index(i // (1 + layout.is_complex), layout.shape)
        where = f", in the value at [{', '.join(map(str, place))}]" * bool(layout.shape)
        return f"{start}{where}: {_cause(race, attempt, i)}"
    if attempt.is_searched and attempt.n >= attempt.least_n:
        return None
    return f"{start}: so few cannot rule out a jump or a narrow feature. Raise max_evaluations."


def _cause(race: Race, attempt: Attempt, i: int) -> str:
    part, tolerance = attempt.parts[i], float(attempt.tolerances[i])
    error = f"the error may be {digits.rounded_up(part.reach)}"
    if attempt.may_diverge[i]:
        return "so much of f lies towards an end of the domain that its integral may not exist."
    if part.distrust:
        return part.distrust
    if attempt.is_held_back[i]:
        return (
            f"part of the integral lies nearer to an end of the domain than floats can reach, so "
            f"{error}. Change variables so that a pole lies at 0."
        )
    if abs(part.value) <= part.reach and not race.tolerance.absolute:
        return (
            f"the integral may be 0, which no relative tolerance can confirm; {error}. Give atol, "
            "or raise max_evaluations."
        )
    if part.floor > tolerance:
        return (
            f"it is finer than the precision of f; {error}. Ask for less, or compute f with less "
            "rounding."
        )
    if part.hidden > tolerance:
        return (
            f"f has a jump, or a change too steep for these points, and {error}. Integrate each "
            "side apart, or raise max_evaluations."
        )
    if race.given.lattice and attempt.next_n is None:
        return f"the given lattice has no more points, and {error}. Give a larger one."
    more = digits.pretty(attempt.each * attempt.needed(), most=1)
    return (
        f"{error}. At its rate so far it would take some {more} evaluations: raise "
        "max_evaluations, or ask for less."
    )


def _about_transform(race: Race, attempt: Attempt) -> str:
    recipe, dim = attempt.recipe, race.pilot.cube.dim
    rivals = [
        NAMES[other.recipe.transform] for other in race.attempts if other.n and other is not attempt
    ]
    name = NAMES[recipe.transform].capitalize()
    if race.given.transform:
        text = _GIVEN
    elif rivals:
        text = f"{name} did better than {' and '.join(rivals)} in a trial on this function."
    elif dim > MOST_PERIODIZED:
        text = (
            f"{name} costs no extra evaluations. In {dim} dimensions, periodizing would multiply "
            "the variance too much."
        )
    else:
        text = f"{name} came first, and so few points were at stake that no other was tried."
    stretched = len(recipe.cube.stretches)
    if stretched and recipe.transform != "periodizing":
        which = f"{stretched} variables get" if stretched > 1 else "One variable gets"
        text += f" {which} more points near the ends, where f may be steep."
    return text


def _about_order(race: Race, attempt: Attempt) -> str:
    pilot = race.pilot
    if race.given.order or race.given.weights:
        return _GIVEN if race.given.order else "It follows the given weights."
    if not pilot.pairs:
        return (
            "There is only one variable."
            if pilot.cube.dim == 1
            else "The pilot told no variables apart."
        )
    shares = np.cumsum(np.sort(pilot.indices)[::-1]) / pilot.indices.sum()
    most = int(np.searchsorted(shares, 0.99)) + 1
    return (
        f"Each variable was drawn anew at {pilot.pairs} points. Roughly, {most} of the "
        f"{pilot.cube.dim} made 99% of the squared changes in f, and the earliest components are "
        "the best."
    )


def _about_weights(race: Race, attempt: Attempt) -> str:
    if attempt.plan.weights is None:
        return "No vector was searched, so none were needed."
    if race.given.weights:
        return "They were given."
    if not race.pilot.pairs:
        return "They are equal, since the pilot told no variables apart."
    stretches = ", with what the change of variables adds" * bool(attempt.recipe.cube.stretches)
    return (
        f"They give a space's typical function about the shares of variance that f has{stretches}."
    )


def _about_alpha(race: Race, attempt: Attempt) -> str:
    alpha, transform = attempt.plan.alpha, attempt.recipe.transform
    if alpha is None or race.given.alpha:
        return "No vector was searched, so none was needed." if alpha is None else _GIVEN
    if race.pilot.has_flat_parts:
        return "The pilot found f constant in places, which means a kink or a jump."
    if transform == "periodizing":
        return "Periodizing makes the coefficients of a smooth f fall fast."
    if alpha > 2:
        seen = "joined smoothly" if transform == "plain" else "was flat"
        return f"In the pilot f {seen} at the faces, so its coefficients should fall fast."
    return "A crease at the seams makes the coefficients of a smooth f fall like 1/h²."


def _about_lattice(race: Race, attempt: Attempt) -> str:
    use = f"It has {attempt.n:,} points, under {SHIFTS} random shifts."
    if race.given.lattice:
        return f"{_GIVEN} {use}"
    if attempt.plan.weights is None:
        return (
            f"It is a published sequence: a search would have cost more than it could save. {use}"
        )
    return f"It was searched for these weights, on the sizes up to {shown(attempt.top)}. {use}"
