"""The smoothness and weights that the views of the worst-case page have in common."""

import shlex
from dataclasses import dataclass

from streamlit.delta_generator import DeltaGenerator

from qmclib.explorer import controls, lattices, shared
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.kernels.grids import four_spaces
from qmclib.pod_weights import PODWeights
from qmclib.spaces import Korobov, Space
from qmclib.weight_families import parse_pod_weights, parse_weights

# What presets set, since these values follow the visitor and are not reset.
USUAL = {"weights": "j^-2", "order_weights": "1", "lattice": "cbc-a2"}


@dataclass(frozen=True)
class Setting:
    """The weights are still text, so that wrong text spoils the figure and not the controls."""

    alpha: float
    weights: str
    order: str = "1"

    @property
    def is_pod(self) -> bool:
        return self.order.strip() not in ("", "1")

    def space(self, name: str, dim: int) -> Space:
        if name == "korobov" and self.is_pod:
            return Korobov(self.alpha, parse_pod_weights(self.weights, self.order, dim))
        return four_spaces(self.alpha, parse_weights(self.weights, dim), matched=False)[name]

    def label(self, name: str, space: Space) -> str:
        """The name of a space, with whatever sets it apart from the others."""
        if isinstance(space.weights, PODWeights):
            return f"{SPACE_LABELS[name]} (POD)"
        return SPACE_LABELS[name] + f" (α = {space.alpha:g})" * (space.alpha != self.alpha)

    def command(self, name: str, space: Space, rule_flags: str) -> str:
        flags = f"--space {name} --alpha {space.alpha:.12g} --weights={shlex.quote(self.weights)}"
        if isinstance(space.weights, PODWeights):
            flags += f" --order-weights={shlex.quote(self.order)}"
        return f"qmclib error {rule_flags} {flags}"


def read(alpha: float, *, orders: bool = False) -> Setting:
    """The controls for the weights; `orders` where a Korobov space is in view."""
    weights = shared.weights_text()
    if not orders:
        return Setting(alpha, weights)
    meaning = (
        "In the Korobov space, a set of k coordinates has Γₖ times the product of their γⱼ. "
        "`1` gives product weights; try `k!`."
    )
    return Setting(
        alpha, weights, controls.text("order_weights", "Order weights Γₖ", "1", help=meaning)
    )


def lattice(dim: int, level: int, high: int, slider: DeltaGenerator) -> tuple[lattices.Choice, int]:
    """The lattice control, and n from a slider in the given place."""
    choice = lattices.choose(dim)
    with slider:
        return choice, lattices.level(choice, level, high)
