"""Views that help to choose: what a wrong guess costs, and a suggestion for an integrand."""

from typing import Any

from qmclib._support.digits import pretty
from qmclib.experiments import costs
from qmclib.experiments import weights as experiments
from qmclib.explorer import controls, integrands, page, state, ui
from qmclib.explorer import weights as weights_choice
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.weights import captions, presets
from qmclib.explorer.weights import WeightsChoice
from qmclib.explorer.work import Job, compute
from qmclib.plots import weights as plots
from qmclib.tuning import Suggestion, mismatch, suggest, trial, trials

_ALPHAS = (1, 2, 3)
_DECAYS = {"1": "1", "j^-2": "j⁻²", "j^-6": "j⁻⁶"}
_UNINFORMED = WeightsChoice(1, "1")


def mismatch_map() -> Scene:
    own = weights_choice.current()
    controls.presets(presets.MISMATCH)
    with ui.expander("Dimension and points"):
        dim = weights_choice.dimension([own], 100, 10)
        n = controls.power_of_two("m", "Points n", 4, 18, 12)
    choices = [WeightsChoice(alpha, text) for alpha in _ALPHAS for text in _DECAYS] + [own]
    labels = [f"{c.alpha}, {_DECAYS[c.text]}" for c in choices[:-1]] + ["You"]
    spaces = [choice.space(dim) for choice in choices]
    seconds = sum(costs.scoring(space, n, len(spaces)) for space in spaces)
    job = Job("Building ten vectors", seconds, "the points or the dimension")
    found = compute(mismatch, spaces, n, job=job)
    names = [f"(α = {c.alpha}, γⱼ = {_DECAYS[c.text]})" for c in choices[:-1]]
    return Scene(
        compute(plots.mismatch_map, found, labels),
        name="mismatch",
        caption=captions.mismatch(found.loss, names, n, dim),
        data={
            "built_for": [choice.label for choice in choices for _ in choices],
            "used_in": [choice.label for _ in choices for choice in choices],
            "error": [e.value if e.resolved else None for row in found.errors for e in row],
            "loss": found.loss.ravel(),
        },
        code=f"{weights_choice.imports(choices)}from qmclib.tuning import mismatch\n\n"
        f"spaces = [\n    q.Korobov(alpha, [j**-p for j in range(1, {dim + 1})])\n"
        f"    for alpha in {_ALPHAS}\n    for p in (0, 2, 6)\n]\n"
        f"spaces.append({own.code(dim)})\nloss = mismatch(spaces, {n}).loss.ravel()",
    )


def _offer_to_adopt(found: Suggestion) -> None:
    alpha, text = f"{found.space.alpha:g}", ", ".join(f"{w:g}" for w in found.space.weights)
    if (state.chosen("alpha"), state.chosen("weights")) == (alpha, text):
        page.link("construct", "These are now your α and weights: build a vector for them")
        return
    ui.button(
        "Use this α and these weights on every page",
        icon=":material/check:",
        help=f"They become a typed list, which serves up to {found.space.dim} dimensions.",
        on_click=state.update,
        args=({"alpha": alpha, "weights": text, "order_weights": ""},),
    )


def for_an_integrand() -> Scene:
    integrand = integrands.choose(integrands.IntegrandChoice("h", 10, 0.5))
    controls.presets(presets.SUGGEST)
    with ui.expander("Comparison, points and seed"):
        rivals = {"equal": "Unit weights, α = 1", "own": "Your α and weights"}
        rival_name = controls.select("rival", "Compare with", rivals)
        rival = weights_choice.current() if rival_name == "own" else _UNINFORMED
        max_n = controls.power_of_two("top", "Points n, up to", 8, 18, 12)
        seed = controls.seed()
    f, dim = integrand.build(), integrand.dim
    other = rival.space(dim)
    seconds = costs.suggestion(f, dim)
    job = Job("Sampling the integrand", seconds, "the dimension or the formula's length")
    found = compute(suggest, f, seed=seed, job=job)
    runs = {}
    for label, space in ("Suggested", found.space), (rivals[rival_name], other):
        seconds = 2 * costs.trial(f, space, max_n)  # the budget is for both
        job = Job("Building vectors and integrating", seconds, "the points or the dimension")
        runs[label] = compute(trial, f, space, max_n=max_n, seed=seed, job=job)
    suggested, without = runs.values()
    first = ", ".join(pretty(weight, most=2) for weight in found.space.weights[:4])
    suggestion = f"Suggested: **α = {found.space.alpha:g}** and **γ = {first}**" + ", …" * (dim > 4)
    data: dict[str, Any] = {"coordinate": range(1, dim + 1), "weight": found.space.weights}
    data |= {"total_index": found.indices, "standard_error": found.standard_errors}
    data |= {"n": suggested.n, "error": suggested.errors, "resolved": suggested.resolved}
    data |= {"error_without": without.errors, "resolved_without": without.resolved}
    panels = [compute(plots.evidence, found), compute(plots.trials, runs)]
    _offer_to_adopt(found)
    return Scene(
        panels,
        name="suggestion",
        heading=f"${integrand.latex(f)}$",
        caption=f"{suggestion}. "
        f"{captions.trial_verdict(experiments.gain(suggested, without))} Each error is the "
        f"spread of a tent rule over {trials.SHIFTS} random shifts, and samples can miss "
        "a narrow feature; a hollow marker is not resolved.\n\n"
        f"**Weights.** {found.reasons[0]}\n\n**Smoothness.** {found.reasons[1]}",
        data=data,
        code=f"{weights_choice.imports([rival])}from qmclib.tuning import suggest, trial\n\n"
        f"f = {integrand.code(f)}\nspace = suggest(f, seed={seed}).space\n"
        f"weight = space.weights\nerror = trial(f, space, max_n={max_n}, seed={seed}).errors\n"
        f"other = {rival.code(dim)}\n"
        f"error_without = trial(f, other, max_n={max_n}, seed={seed}).errors",
    )
