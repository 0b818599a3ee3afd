"""The comparison of methods that the visitor sets up: its controls, curves and code snippet."""

from collections.abc import Sequence
from dataclasses import dataclass

from qmclib.baselines import TRANSFORMS
from qmclib.explorer import controls, error_curves, integrands, lattices, messages, ui
from qmclib.explorer.error_curves import MethodCurve
from qmclib.explorer.jobs import Job
from qmclib.explorer.labels import BASELINE_LABELS, RULE_LABELS
from qmclib.explorer.snippets import rule_code
from qmclib.explorer.views.convergence import target_value
from qmclib.explorer.views.convergence.reference_value import HKKN_MAX_DIM, default_sequence
from qmclib.integrands.calls import Function
from qmclib.rules import LATTICE_RULES

_AGAINST_SPARSE_GRID = {
    "dim": "6",
    "m": "16",
    "rules": "tent",
    "baselines": "sobol,sparse-grid",
    "nodes": "sparse-grid",
}
PRESETS = {
    "Tent wins": {"integrand": "g", "dim": "8", "w": "0.1", "lattice": "hkkn"},
    "Symmetrized wins": {"integrand": "g", "dim": "8", "w": "2", "lattice": "hkkn"},
    "Sparse grid wins": _AGAINST_SPARSE_GRID | {"integrand": "oscillatory"},
    "Sparse grid loses": _AGAINST_SPARSE_GRID | {"integrand": "continuous"},
    "Higher-order nets": {
        "integrand": "gaussian",
        "dim": "2",
        "m": "18",
        "baselines": "sobol,net2,net3",
    },
    "Periodizing fails": {
        "integrand": "g",
        "dim": "40",
        "w": "0.5",
        "m": "16",
        "lattice": "cbc-a2",
        "rules": "plain,tent",
        "baselines": "monte-carlo,polynomial,sine",
    },
    # With a longer title, this preset would be below the screen in presentation mode.
    "A rod": {
        "integrand": "diffusion",
        "dim": "20",
        "decay": "2",
        "m": "16",
        "rules": "plain,tent",
    },
}
_EXPANDER_LABEL = "Curves, budget and lattice"
_HORIZONTAL_AXES = {"evaluations": "Evaluations", "n": "n", "seconds": "Time"}

# These are exponents of 2. The paper's integrands g and h are cheap enough to start with the
# paper's budget. Other integrands start with a quarter of it, so that the page opens quickly.
_PAPER_LOG_BUDGET = 20
_DEFAULT_LOG_BUDGET = 18

# If this does not divide n, then n can be halved at most twice, which is too little for a curve.
_DIVISOR_OF_A_FULL_CURVE = 8


@dataclass(frozen=True)
class Comparison:
    """The state of the controls. `budget` limits the evaluations of each method."""

    integrand: integrands.IntegrandChoice
    against: str
    methods: list[str]
    budget: int
    lattice: lattices.LatticeChoice
    seed: int
    exact_text: str

    def job(self, label: str, seconds: float) -> Job:
        """Describe work of this duration, with a command to run in case the server refuses it."""
        n = min(self.lattice.largest.n, self.budget)
        flags = f"{self.integrand.flags()} {self.lattice.flags(self.integrand.dim, n)}"
        what_to_reduce = "the evaluations, the dimension or the number of curves"
        return Job(label, seconds, what_to_reduce, f"qmclib integrate {flags} --rule tent")

    def curves(self, f: Function, exact: float, notes: list[str]) -> list[MethodCurve]:
        """Return a curve for each method that fits the budget, and add a note for each other."""
        lattice = self.lattice.at(self.integrand.dim)
        curves = []
        for method in self.methods:
            try:
                n = error_curves.largest_n(method, lattice, self.budget)
                curves.append(MethodCurve(method, f, lattice, n, self.seed, exact))
            except ValueError as error:
                notes.append(messages.error_text(error))
        if lattice.n % _DIVISOR_OF_A_FULL_CURVE:
            notes.append(
                "The markers of a lattice rule come from halving n for as long as it is even. "
                f"Your lattice has n = {lattice.n:,}, which gives few markers. For full curves, "
                f"choose a lattice sequence under “{_EXPANDER_LABEL}”."
            )
        return curves

    def code(self, f: Function, curves: Sequence[MethodCurve]) -> str:
        """Return a snippet that computes the errors of these curves."""
        knows_integral = hasattr(f, "exact")
        ending = ")," if knows_integral else ", exact=exact),"
        calls = [f"    {self._unclosed_call(curve)}{ending}" for curve in curves]
        lines = ["import qmclib as q", "", f"f = {self.integrand.code(f)}"]
        if any("default_rng" in call for call in calls):
            lines.insert(0, "from numpy.random import default_rng")
        if not knows_integral:
            lines.append(f"exact = {curves[0].exact!r}")
        lines += ["studies = [", *calls, "]"]
        lines.append("error = [level.error for study in studies for level in study]")
        return "\n".join(lines)

    def _unclosed_call(self, curve: MethodCurve) -> str:
        """Return the call that computes a curve, without its closing parenthesis."""
        dim, seed, method = self.integrand.dim, self.seed, curve.method
        lattice = self.lattice.code(dim, curve.n)
        if method in LATTICE_RULES:
            return f"q.convergence(f, {rule_code(method, lattice)}"
        if method == "shifted-tent":
            return f"q.convergence(f, q.TentRule({lattice}, default_rng({seed}).random({dim}))"
        if method in TRANSFORMS:
            return f'q.convergence(q.baselines.periodized(f, "{method}"), q.PlainRule({lattice})'
        return f'q.baselines.convergence(f, "{method}", dim={dim}, n={curve.n}, seed={seed}'


def read_controls() -> tuple[Comparison, ui.Container, ui.Container]:
    """Return the comparison, and empty places for the slider and the menu that select a marker.

    Those two controls are drawn later, because their options depend on the curves.
    """
    integrand = integrands.choose(integrands.IntegrandChoice("g", 8))
    dim = integrand.dim
    slider_place = ui.container()
    controls.presets(PRESETS)
    with ui.expander(_EXPANDER_LABEL):
        against = controls.button_row("against", "Plot the error against", _HORIZONTAL_AXES)
        menu_place = ui.container()
        methods = controls.multiselect("rules", "Lattice rules", RULE_LABELS, list(RULE_LABELS))
        methods += controls.multiselect(
            "baselines", "Baselines to compare with", BASELINE_LABELS, ["monte-carlo", "sobol"]
        )
        is_from_paper = integrand.name in ("g", "h") and dim <= HKKN_MAX_DIM
        log_budget = _PAPER_LOG_BUDGET if is_from_paper else _DEFAULT_LOG_BUDGET
        budget = controls.power_of_two("m", "Budget of evaluations", 6, 26, log_budget)
        lattice = lattices.choose(dim, lattices.default_for_tent_rule(dim, default_sequence(dim)))
        seed = controls.seed()
        exact_text = target_value.read_exact_text(integrand)
    comparison = Comparison(integrand, against, methods, budget, lattice, seed, exact_text)
    return comparison, slider_place, menu_place
