"""What errors are measured against: a known integral, a typed one, or a computed reference."""

from collections.abc import Callable
from dataclasses import dataclass

from qmclib._support import digits
from qmclib.experiments import convergence as experiments
from qmclib.experiments import costs
from qmclib.explorer import controls, state, ui
from qmclib.explorer.integrands import IntegrandChoice
from qmclib.explorer.work import Job, compute
from qmclib.formulas import sequence
from qmclib.integrands.calls import Function


@dataclass(frozen=True)
class Truth:
    value: float
    uncertainty: float
    name: str
    objection: str = ""  # Why a typed value looks wrong.

    @property
    def words(self) -> str:
        value = digits.pretty(self.value, self.uncertainty, 12).removesuffix(".00000000000")
        if abs(self.value) <= 2 * self.uncertainty > 0:
            value = f"0 to within {digits.rounded_up(abs(self.value) + self.uncertainty, 1)}"
        return f"{self.name}, {value}"


def typed_exact(integrand: IntegrandChoice) -> str:
    """The box for the exact integral. Its text goes when the formula or the dimension changes."""
    subject = {"integrand": integrand.name, "formula": integrand.text, "dim": str(integrand.dim)}
    is_unchanged = ui.session_state.get("exact-is-for") == subject
    ui.session_state["exact-is-for"] = subject

    def still_meant(text: str) -> str:
        # After a control has changed, the address still shows what the value was given for.
        link = ui.query_params.to_dict()
        is_linked = link.get("exact") == text and all(
            link.get(name, now) == now for name, now in subject.items()
        )
        if text and not (is_unchanged or is_linked):
            raise ValueError("It was given for another formula or dimension.")
        return text

    if state.chosen("exact"):
        state.read("exact", still_meant, "")
    if integrand.name != "formula":
        return ""
    return controls.text("exact", "Exact integral, if known", "", help="As `e - 1`.")


def find(f: Function, dim: int, typed: str, budget: int, job: Callable[[str, float], Job]) -> Truth:
    if hasattr(f, "exact"):
        return Truth(f.exact, 0.0, "the exact integral")
    if not typed.strip():
        work = job("Computing a reference value", costs.reference_value(f, dim, budget))
        found = compute(experiments.reference_value, f, dim, budget, job=work)
        return Truth(*found, "a computed reference")
    value = float(sequence(typed, 1)[0])
    work = job("Checking the exact value", costs.reference_value(f, dim, 0))
    rival = compute(experiments.contradiction, f, dim, value, job=work)
    objection = rival and (
        f"The exact integral that was given looks wrong: random shifts find "
        f"{digits.with_error_bar(*rival)}. Correct it, or clear it to use a computed reference."
    )
    return Truth(value, 0.0, "the value that was given", objection or "")
