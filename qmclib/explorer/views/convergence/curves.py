"""The view that compares methods on one integrand, with curves that grow as levels finish."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from qmclib._support.errors import Remedy, as_input_error
from qmclib._support.progress import Progress
from qmclib.explorer import messages
from qmclib.explorer.cache import STORE, key_of
from qmclib.explorer.error_curves import MethodCurve
from qmclib.explorer.live import calls
from qmclib.explorer.scene import Columns, Scene
from qmclib.explorer.views.convergence import captions, nodes, running_times, stalls, target_value
from qmclib.explorer.views.convergence.comparison import read_controls
from qmclib.explorer.views.convergence.figures import error_figure
from qmclib.explorer.views.convergence.studies import Studies, interleave
from qmclib.integration.levels import Level
from qmclib.plots import theme
from qmclib.plots.bands import StallSegment

# Unfinished curves are redrawn at this interval. A shorter one would take time from computing them.
_REDRAW_SECONDS = 0.3


def _cached_studies(cache_keys: Mapping[str, bytes]) -> dict[str, list[Level]]:
    """Return each method's study from the cache, or an empty list if it is not there."""
    studies: dict[str, list[Level]] = {method: [] for method in cache_keys}
    for method, key in cache_keys.items():
        with suppress(KeyError):
            studies[method] = STORE[key]
    return studies


def _compute_levels(
    curves: list[MethodCurve],
    cache_keys: Mapping[str, bytes],
    studies: dict[str, list[Level]],
    progress: Progress,
    notes: list[str],
) -> Iterator[None]:
    """Append the levels of the curves to `studies`, and yield after each level.

    A finished study is cached. A study that fails is removed, and a note says why.
    """
    last_n = {curve.method: curve.n for curve in curves}
    failures = {}
    fraction_done = 0.0
    # Within a level the progress bar stands still, but each report lets the work be cancelled.
    generators = {curve.method: curve.levels(lambda _: progress(fraction_done)) for curve in curves}
    for method, level in interleave(generators):
        if isinstance(level, ValueError):
            failures[method] = level
            del studies[method]
            continue
        studies[method].append(level)
        if level.n == last_n[method]:
            STORE.keep(cache_keys[method], studies[method])
        fractions = [studies[name][-1].n / n for name, n in last_n.items() if studies.get(name)]
        fraction_done = sum(fractions) / len(last_n)
        yield
    if failures:
        notes.append(_failure_note(failures))


def _failure_note(failures: Mapping[str, ValueError]) -> str:
    labels = ", ".join((theme.RULES | theme.BASELINES)[method].label for method in failures)
    first_error = next(iter(failures.values()))
    note = f"The figure leaves out: {labels}. {messages.error_text(first_error)}"
    if Remedy.SHIFT_RULE in as_input_error(first_error).remedies:
        note += (
            " On this page, the baseline “Shifted tent” and the view “Can I trust the error bars?” "
            "use random shifts."
        )
    return note


def columns(studies: Studies) -> Columns:
    """Return the studies as a table with one row for each level."""
    rows = [(method, level) for method, study in studies.items() for level in study]
    fields = ("n", "evaluations", "value", "error", "floor", "seconds")
    return {"method": [method for method, _ in rows]} | {
        field: [getattr(level, field) for _, level in rows] for field in fields
    }


def _nothing_to_draw(notes: list[str]) -> ValueError:
    return ValueError(" ".join(dict.fromkeys(notes)) or "Choose a rule or a baseline to draw.")


def show() -> Scene:
    comparison, slider_place, menu_place = read_controls()
    integrand, against = comparison.integrand, comparison.against
    f = integrand.build()
    target = target_value.find(
        f, integrand.dim, comparison.exact_text, comparison.budget, comparison.job
    )
    notes = [target.warning] if target.warning else []
    curves = comparison.curves(f, target.value, notes)
    heading = f"${integrand.latex(f)}$"
    if not curves:
        raise _nothing_to_draw(notes)
    # The keys come first: once an integrand is used it stores tables, which would change its key.
    cache_keys = {curve.method: key_of(MethodCurve.levels, curve) for curve in curves}
    seconds = {curve.method: running_times.convergence_curve(curve) for curve in curves}
    # Cached curves count too, so that whether a link is refused does not depend on the cache.
    comparison.job("Integrating", sum(seconds.values())).check_budget()
    selection = nodes.select_marker(curves, slider_place, menu_place)
    studies = _cached_studies(cache_keys)

    def scene_so_far(up_to: int = 0, stall_marks: Sequence[StallSegment] = ()) -> Scene:
        circled = selection.level(studies)
        errors = error_figure(studies, circled, against, target.uncertainty, up_to, stall_marks)
        return Scene(
            [errors, selection.figure()],
            name="convergence",
            heading=heading,
            caption="",
            column_widths=(3, 2),
            slider="level",
        )

    uncached = [curve for curve in curves if not studies[curve.method]]
    job = comparison.job("Integrating", sum(seconds[curve.method] for curve in uncached))
    # The axis leaves room for the levels to come, except for their times, which are not known.
    axis_end = 0 if against == "seconds" else max(curve.n for curve in curves)
    with job.running() as progress:
        next_redraw = time.monotonic() + _REDRAW_SECONDS
        for _ in _compute_levels(uncached, cache_keys, studies, progress, notes):
            if time.monotonic() > next_redraw:
                calls.show_partial(scene_so_far(axis_end))
                next_redraw = time.monotonic() + _REDRAW_SECONDS
    if not studies:
        raise _nothing_to_draw(notes)
    rule_stalls = stalls.find(curves, studies, target.uncertainty, comparison.job)
    return replace(
        scene_so_far(stall_marks=stalls.marks(rule_stalls, studies, against)),
        caption=captions.curves_caption(studies, target, selection, stalls.describe(rule_stalls)),
        gestures=[nodes.clickable_markers(studies, against, target.uncertainty)],
        notes=notes,
        data=columns(studies),
        code=comparison.code(f, [curve for curve in curves if curve.method in studies]),
    )
