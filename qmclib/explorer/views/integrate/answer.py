"""The page's only view: it reads a function, a domain and an accuracy, and shows the integral."""

import re
import time
from contextlib import suppress
from dataclasses import replace

from qmclib._support.digits import format_setting
from qmclib.automatic import Plan
from qmclib.automatic.verdicts import SHIFTS
from qmclib.baselines import SPARSE_GRID
from qmclib.explorer import controls, functions, integrands, messages, page, ui
from qmclib.explorer.cache import STORE, key_of
from qmclib.explorer.integrands import IntegrandChoice
from qmclib.explorer.jobs import BUDGET_SECONDS, Job, compute
from qmclib.explorer.live import calls
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.integrate import (
    baseline_errors,
    captions,
    computation,
    figures,
    plan_controls,
    running_times,
    sparse_grid,
)
from qmclib.explorer.views.integrate.baseline_errors import ErrorBars
from qmclib.explorer.views.integrate.computation import SAFETY_FACTOR, History, Request
from qmclib.explorer.views.integrate.presets import PRESETS
from qmclib.formulas import Formula

# An unfinished run is redrawn at this interval. A shorter one would take time from the run itself.
_REDRAW_SECONDS = 0.25
_MAX_INTERVALS_IN_HEADING = 4  # More would not fit on the line.

_EXPANDER_LABEL = "Method and budget"
_WHAT_TO_REDUCE = f"the evaluations, under “{_EXPANDER_LABEL}”, or the dimension"
_DIGIT_KINDS = {"relative": "Significant", "absolute": "After the point"}


def _default_log_budget(dim: int) -> int:
    """Return log₂ of the default budget, which falls with dim because each point costs more."""
    if dim <= 12:
        return 22
    if dim <= 40:
        return 21
    return 20


def _bound_text(bound: float | Formula) -> str:
    if isinstance(bound, Formula):
        return f"${bound.latex if bound.dim > 1 else _with_subscript(bound.latex)}$"
    return format_setting(bound).replace("inf", "∞").replace("-", "−")


def _with_subscript(latex: str) -> str:
    """Write x₁ for the x of a formula in one variable."""
    return re.sub(r"(?<![a-z\\])x(?![a-z_])", "x_{1}", latex)


def _bound_code(bound: float | Formula) -> str:
    if isinstance(bound, Formula):
        return f"q.formula({bound.text!r}, dim={bound.dim})"
    return repr(bound)


def _heading(integrand: IntegrandChoice, request: Request) -> str:
    formula, dim = f"${integrand.latex(request.f)}$", integrand.dim
    if request.bounds is None:
        variables = "variable" if dim == 1 else "variables"
        return f"{formula} averaged over {dim} standard normal {variables}"
    if any(isinstance(bound, Formula) for pair in request.bounds for bound in pair):
        # The domain is not a product of intervals.
        ranges = [
            f"$x_{{{j}}}$ from {_bound_text(low)} to {_bound_text(high)}"
            for j, (low, high) in enumerate(request.bounds, 1)
        ]
        if dim > _MAX_INTERVALS_IN_HEADING:
            ranges = [*ranges[:_MAX_INTERVALS_IN_HEADING], "so on"]
        return f"{formula} for {', '.join(ranges[:-1])} and {ranges[-1]}"
    intervals = [f"[{_bound_text(low)}, {_bound_text(high)}]" for low, high in request.bounds]
    if dim > 1 and len(set(intervals)) == 1:
        return f"{formula} over {intervals[0]} in each of {dim} variables"
    if dim > _MAX_INTERVALS_IN_HEADING:
        intervals = [*intervals[:_MAX_INTERVALS_IN_HEADING], "…"]
    return f"{formula} over {' × '.join(intervals)}"


def _job(integrand: IntegrandChoice, request: Request) -> Job:
    """Describe the run, with a command to use in case the server refuses it."""
    flags = f"{integrand.flags()} --dim {request.dim} --rtol {request.rtol:g}"
    if request.atol:
        flags += f" --tolerance {request.atol:g}"
    command = f"qmclib integrate {flags} --seed {request.seed}"
    seconds = running_times.quad(request.f, request.dim, request.budget)
    return Job("Integrating", seconds, _WHAT_TO_REDUCE, command, may_end_early=True)


def _scene(
    history: History, digits_wanted: int, heading: str, baseline_bars: dict[str, ErrorBars]
) -> Scene:
    """Return the three panels, without a caption."""
    panels = [
        figures.digits_figure(history.steps, digits_wanted),
        figures.error_bars_figure(history.steps, baseline_bars),
        figures.importance_figure(history.sobol_indices),
    ]
    return Scene(
        panels,
        name="integral",
        heading=heading,
        caption="",
        column_widths=(1.25, 1, 0.8),
        slider="digits",
    )


def _run(request: Request, job: Job, digits_wanted: int, heading: str | None) -> History:
    """Return the finished run, from the cache if possible. With a heading, draw it as it goes."""
    job.check_budget()
    key = key_of(computation.run_in_steps, request)
    with suppress(KeyError):
        return STORE[key]
    with job.running() as progress:
        next_redraw = time.monotonic() + _REDRAW_SECONDS
        for history in computation.run_in_steps(request, progress):
            if heading and time.monotonic() > next_redraw:
                calls.show_partial(_scene(history, digits_wanted, heading, {}))
                next_redraw = time.monotonic() + _REDRAW_SECONDS
    return STORE.keep(key, history)


def _run_baselines(request: Request, history: History, notes: list[str]) -> dict[str, ErrorBars]:
    """Return the error bars of the baselines, or add a note that says why there are none."""
    evaluations = SHIFTS * baseline_errors.points_per_run(history.steps[-1].evaluations)
    seconds = running_times.baselines(request.f, request.dim, evaluations)
    left_out = "The comparison with simpler methods is left out."
    if seconds > BUDGET_SECONDS:
        notes.append(f"{left_out} With this many evaluations it would take too long.")
        return {}
    job = Job("Comparing with simpler methods", seconds, _WHAT_TO_REDUCE, may_end_early=True)
    try:
        return compute(baseline_errors.error_bars, history, request.seed, job=job)
    except ValueError as error:
        notes.append(f"{left_out} {messages.error_text(error)}")
        return {}


def _run_sparse_grid(request: Request, history: History, notes: list[str]) -> sparse_grid.Distances:
    """Return the distances of the sparse grid, or add a note that says why there are none."""
    budget = sparse_grid.budget(history.steps[-1].evaluations)
    seconds = running_times.sparse_grid(request.f, request.dim, budget)
    if seconds > BUDGET_SECONDS:
        notes.append("The sparse grid is left out, because it would take too long.")
        return {}
    job = Job("Comparing with a sparse grid", seconds, _WHAT_TO_REDUCE, may_end_early=True)
    try:
        return compute(sparse_grid.distances, history, job=job)
    except ValueError:
        notes.append(
            "The sparse grid is left out, because the function is not finite at one of its nodes, "
            "or is too large for its sums."
        )
        return {}


def _code(integrand: IntegrandChoice, request: Request, plan_code: str) -> str:
    options = f"rtol={request.rtol!r}, atol={request.atol!r}, seed={request.seed}, "
    options += f"max_evaluations={request.budget}"
    if request.plan != Plan():
        options += f", plan={plan_code}"
    if bounds := request.bounds:
        pairs = [f"({_bound_code(low)}, {_bound_code(high)})" for low, high in bounds]
        is_cube = len(set(pairs)) == 1
        bounds_code = f"[{pairs[0]}] * {request.dim}" if is_cube else f"[{', '.join(pairs)}]"
        imports = ["from math import inf"] if "inf" in bounds_code else []
        call = f"q.quad(f, {bounds_code}, {options})"
    else:
        imports = ["from scipy.stats import norm"]
        call = f"q.expect(f, [norm()] * {request.dim}, {options})"
    lines = [
        *imports,
        "import qmclib as q",
        "",
        f"f = {replace(integrand, domain='cube').code(request.f)}",
        f"result = {call}",
        "integral, error_bar = [result.value], [result.error]",
    ]
    return "\n".join(lines)


def show() -> Scene:
    integrand = integrands.choose(IntegrandChoice("formula", 10), has_domain=True)
    dim = integrand.dim
    digits_wanted = controls.integer("digits", "Digits wanted", 2, 13, 7)
    controls.presets(PRESETS)
    with ui.expander(_EXPANDER_LABEL):
        plan_choice = plan_controls.choose(dim)
        is_relative = (
            controls.button_row("places", "Which digits count", _DIGIT_KINDS) == "relative"
        )
        budget = controls.power_of_two(
            "effort", "Budget of evaluations", 8, 26, _default_log_budget(dim)
        )
        seed = controls.seed()
        page.link("convergence", "Compare the rules on it")
        page.link("weights", "Find weights for it", {"view": "suggest"})
    f = (
        functions.parse_cached(integrand.text, dim)
        if integrand.name == "formula"
        else integrand.build()
    )
    # The widened error bar is to be at most half a unit in the last digit that is wanted.
    tolerance = 10.0**-digits_wanted / (2 * SAFETY_FACTOR)
    rtol, atol = (tolerance, 0.0) if is_relative else (0.0, tolerance)
    request = Request(f, dim, integrand.bounds(), rtol, atol, budget, seed, plan_choice.plan(dim))
    heading = _heading(integrand, request)
    job = _job(integrand, request)
    history = _run(request, job, digits_wanted, heading)
    result = history.result
    assert result
    if request.plan == Plan():
        about_plan = captions.automatic_choices(result)
    else:
        automatic_result = _run(replace(request, plan=Plan()), job, digits_wanted, None).result
        assert automatic_result
        about_plan = captions.cost_of_own_choices(result, automatic_result)
    notes = [captions.warning(result)] if result.doubt else []
    baseline_bars = _run_baselines(request, history, notes)
    distances = _run_sparse_grid(request, history, notes)
    curves = baseline_bars | ({SPARSE_GRID: distances} if distances else {})
    last = history.steps[-1]
    allowed_error = SAFETY_FACTOR * max(atol, rtol * abs(last.value))
    summary = [
        captions.answer(last, digits_wanted),
        captions.comparison(last, baseline_bars),
        captions.sparse_grid_comparison(last, distances, allowed_error),
        about_plan,
    ]
    return replace(
        _scene(history, digits_wanted, heading, curves),
        caption=f"{' '.join(filter(None, summary))}\n\n{captions.explanation(result)}",
        notes=notes,
        data={
            "integral": [result.value],
            "error_bar": [result.error],
            "evaluations": [step.evaluations for step in history.steps],
            "value_so_far": [step.value for step in history.steps],
            "error_bar_so_far": [step.error_bar for step in history.steps],
        },
        code=_code(integrand, request, plan_choice.code(dim)),
    )
