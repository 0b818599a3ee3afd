"""The result of an integration, with the reasons for its choices and its warning in words."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from qmclib._support import digits
from qmclib._support.checks import short_repr
from qmclib.automatic.calling import undefined_text
from qmclib.automatic.results import Quadrature
from qmclib.automatic.runs import Run
from qmclib.automatic.stages import Integration
from qmclib.automatic.transforms import MAX_PERIODIZED_DIM
from qmclib.automatic.verdicts import SHIFTS
from qmclib.formulas import Formula
from qmclib.formulas.budget import Budget
from qmclib.integration.stopping import ALL_EQUAL
from qmclib.lattice import Lattice

_GIVEN = "This choice was given by the user."
_TOO_FEW_POINTS = "so few points cannot rule out a jump or a narrow peak. Raise max_evaluations."
# The explanation counts the variables that together cause this share of the squared changes.
_MAIN_SHARE = 0.99
# A formula may take this many steps in multiple precision in one integration, or about 20 seconds.
_MAX_PRECISE_STEPS = 1_000_000


def finish(integration: Integration) -> Quadrature:
    """Run the integration to its end, and return its result."""
    is_formula = isinstance(integration.sampler.f, Formula)
    with Budget(_MAX_PRECISE_STEPS).shared() if is_formula else nullcontext():
        *_, last = integration.steps()
    return result_of(integration, last)


def result_of(integration: Integration, run: Run) -> Quadrature:
    components, plan = run.method.cube.components, run.used_plan
    assessments = run.verdict.assessments
    value = components.join(np.array([each.value for each in assessments]))
    error = np.abs(components.join(np.array([each.half_width for each in assessments])))
    warning = _warning(integration, run)
    assert plan.lattice
    lattice = Lattice(plan.lattice.vector, run.n, origin=plan.lattice.origin)
    return Quadrature(
        value=value if components.shape else value.item(),
        error=error if components.shape else error.item(),
        converged=warning is None,
        evaluations=integration.sampler.spent,
        doubt=warning,
        plan=replace(plan, lattice=lattice),
        reasons={
            "transform": _about_transform(integration, run),
            "order": _about_order(integration),
            "weights": _about_weights(integration, run),
            "alpha": _about_alpha(integration, run),
            "lattice": _about_lattice(integration, run),
        },
        indices=tuple(integration.pilot.indices.tolist()),
    )


def _warning(integration: Integration, run: Run) -> str | None:
    """Return why the result has not converged, or None if it has."""
    components, verdict = run.method.cube.components, run.verdict
    if (point := integration.sampler.undefined_at) is not None:
        return (
            f"{undefined_text(integration.sampler.f, point, 'integral')} The "
            "result leaves out the region where f is nan. Check the domain, or define f there."
        )

    def is_zero_part(i: int) -> bool:
        """A complex value that varies may well have a real or an imaginary part that is 0."""
        if not components.is_complex:
            return False
        # The two parts of an entry are neighbours, so `i ^ 1` is the other part.
        own, other = verdict.assessments[i], verdict.assessments[i ^ 1]
        is_only_zero_part = own.distrust_reason == ALL_EQUAL and other.distrust_reason != ALL_EQUAL
        return is_only_zero_part and bool(own.half_width <= verdict.tolerances[i])

    failing = [
        i
        for i, each in enumerate(verdict.assessments)
        if (each.warning and not is_zero_part(i)) or verdict.may_diverge[i]
    ]
    start = f"The tolerance was not met with {integration.sampler.spent:,} evaluations"
    if failing:
        i = min(failing, key=verdict.is_idle)
        place = np.unravel_index(i // (1 + components.is_complex), components.shape)
        where = f", in the component at [{', '.join(map(str, place))}]" if components.shape else ""
        return f"{start}{where}: {_cause(integration, run, i)}"
    if verdict.is_final and run.n >= run.min_n:
        return None
    return f"{start}: {_TOO_FEW_POINTS}"


def _cause(integration: Integration, run: Run, i: int) -> str:
    """Return why component i misses its tolerance. The most fundamental cause comes first."""
    verdict = run.verdict
    assessment, tolerance = verdict.assessments[i], float(verdict.tolerances[i])
    if verdict.may_diverge[i] and run.n >= run.min_n:
        return (
            "f grows so fast, or decays so slowly, towards an end of the domain that its integral "
            "may not exist. If it does, write f so that it neither overflows nor cancels there."
        )
    if verdict.may_diverge[i]:
        return _TOO_FEW_POINTS
    if assessment.distrust_reason:
        return assessment.distrust_reason
    error = f"the error may be as large as {digits.format_upper_bound(assessment.half_width)}"
    if abs(assessment.value) <= assessment.half_width and not integration.tolerance.absolute:
        return (
            f"the integral may be 0, which no relative tolerance can confirm; {error}. Give atol, "
            "or raise max_evaluations."
        )
    if verdict.left_out[i] > tolerance / 2:
        return (
            "part of the integral lies nearer to an end of the domain than floating-point numbers "
            f"can reach, or where f overflows or drowns in rounding errors, so {error}. Write f "
            "so that it neither overflows nor cancels there. If it has a pole at an end other than "
            "0, move that to 0 by a change of variables."
        )
    if assessment.floor > tolerance:
        return (
            f"the tolerance is finer than the precision of f, and {error}. Ask for fewer digits, "
            "or compute f with smaller rounding errors."
        )
    if verdict.unreached[i] > max(tolerance, assessment.hidden_error):
        return (
            "f was seen to have a narrow peak, a boundary layer or a long tail that these points "
            f"do not resolve, and {error}. Integrate that region separately, or raise "
            "max_evaluations."
        )
    if assessment.hidden_error > tolerance:
        return (
            f"f has a jump, a pole or a change too steep for these points, and {error}. Integrate "
            "the two sides separately, or raise max_evaluations."
        )
    if integration.given.lattice and run.next_n is None:
        return f"the given lattice has no more points, and {error}. Give a larger lattice."
    if run.n < run.min_n:
        return f"{error}, and {_TOO_FEW_POINTS}"
    more = digits.typeset_number(run.evaluations_per_point * run.points_needed(), max_digits=1)
    return (
        f"{error}. At the rate of convergence so far, the tolerance would take about {more} "
        "evaluations. Ask for fewer digits, or raise max_evaluations."
    )


def _about_transform(integration: Integration, run: Run) -> str:
    cube, transform = run.method.cube, run.method.transform
    dim = cube.dim
    started = integration.competition.started_runs
    rivals = [other.method.transform.phrase for other in started if other is not run]
    name = transform.phrase.capitalize()
    if integration.given.transform:
        text = _GIVEN
    elif rivals:
        text = f"{name} did better than {' and '.join(rivals)} in a trial on this function."
    elif dim > MAX_PERIODIZED_DIM:
        text = (
            f"{name} costs no extra evaluations. In {dim} dimensions, periodization would increase "
            "the variance too much."
        )
    else:
        text = f"{name} is tried first, and the run was too short to try another transform."
    if cube.powers and not transform.has_high_order:
        count = len(cube.powers)
        which = f"{count} variables get" if count > 1 else "One variable gets"
        text += f" {which} more points near the ends of the domain, where f may be steep."
    if cube.mixture_map:
        count = len(cube.mixture_map.peaks)
        which = f"each of {count} peaks" if count > 1 else "a peak"
        text += f" The points are placed around {which} of f, with a fitted mean and covariance."
    return text


def _about_order(integration: Integration) -> str:
    pilot = integration.pilot
    if integration.given.order or integration.given.weights:
        return (
            _GIVEN if integration.given.order else "The variables are sorted by the given weights."
        )
    if not pilot.pairs:
        return (
            "There is only one variable."
            if pilot.cube.dim == 1
            else "The pilot sample could not rank the variables, so they keep their order."
        )
    shares = np.cumsum(np.sort(pilot.indices)[::-1]) / pilot.indices.sum()
    most = int(np.searchsorted(shares, _MAIN_SHARE)) + 1
    return (
        f"The pilot sample changed each variable at {pilot.pairs} points. About {most} of the "
        f"{pilot.cube.dim} variables caused {_MAIN_SHARE:.0%} of the squared changes in f. The "
        "most important variables get the first components of the generating vector, which are "
        "the best ones."
    )


def _about_weights(integration: Integration, run: Run) -> str:
    if run.used_plan.weights is None:
        return "No generating vector was built, so no weights were needed."
    if integration.given.weights:
        return "The weights were given by the user."
    if not integration.pilot.pairs:
        return "The pilot sample could not rank the variables, so they count as equally important."
    text = (
        "The weights define a space of functions. In a typical function of that space, each "
        "variable causes about the same fraction of the variance as it does in f."
    )
    if run.method.cube.powers:
        text += " They also allow for the variance that the change of variables adds."
    return text


def _about_alpha(integration: Integration, run: Run) -> str:
    alpha, transform = run.used_plan.alpha, run.method.transform
    if alpha is None or integration.given.alpha:
        return "No generating vector was built, so no α was needed." if alpha is None else _GIVEN
    if integration.pilot.has_flat_parts:
        return f"α = {alpha:g}, because f is constant in places, which indicates a kink or a jump."
    if transform.has_high_order:
        return (
            f"α = {alpha:g}, because periodization makes the Fourier coefficients of a smooth "
            "function decay fast."
        )
    if alpha > 2:
        seen = "smooth and periodic" if transform.name == "plain" else "flat at the boundary"
        return (
            f"α = {alpha:g}, because f looked {seen} in the pilot sample, so the Fourier "
            "coefficients should decay fast."
        )
    return (
        f"α = {alpha:g}, because the periodic function that the lattice integrates is expected to "
        "have kinks, which make its Fourier coefficients decay like 1/h² at frequency h."
    )


def _about_lattice(integration: Integration, run: Run) -> str:
    assert run.used_plan.lattice
    use = f"The final lattice has {run.n:,} points, and was used with {SHIFTS} random shifts."
    if integration.given.lattice:
        return f"{_GIVEN} {use}"
    if run.used_plan.weights is None:
        return (
            "The vector is that of a published lattice sequence, because building one would have "
            f"cost more than it could save. {use}"
        )
    return (
        "The vector was built for these weights by a component-by-component search, for up to "
        f"{short_repr(run.used_plan.lattice.n)} points. {use}"
    )
