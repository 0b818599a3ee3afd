"""What the views of the construct page share: the problem's controls, and the finished vector."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from qmclib._numerics.integers import prime_below
from qmclib.construction import cbc
from qmclib.construction.memory import search_bytes
from qmclib.experiments import costs
from qmclib.explorer import controls, lattices, messages, page, state, ui
from qmclib.explorer import weights as weights_choice
from qmclib.explorer.work import Job, compute
from qmclib.lattice import Lattice
from qmclib.spaces import Korobov
from qmclib.weights import product_part

MAX_LEVEL = 20
_MAX_DIM = 300
_MAX_BYTES = 6e8
_LISTED = 12
_REDUCE = "the points or the dimension"
_KINDS = {"power": "2ᵐ", "prime": "Prime", "any": "Any"}


@dataclass(frozen=True)
class SearchProblem:
    choice: weights_choice.WeightsChoice
    dim: int
    n: int

    def space(self) -> Korobov:
        space = self.choice.space(self.dim)
        if not any(product_part(space.weights)):
            raise ValueError(
                "Every weight is zero, so every vector has error 0. Give a positive weight."
            )
        return space

    def job(self, label: str, seconds: float, flags: str = "") -> Job:
        """A job that may search in this setting, refused if that needs too much memory."""
        command = self.choice.construct_command(self.dim, self.n) + flags
        needed = search_bytes(self.space(), self.n)
        if needed > _MAX_BYTES:
            raise messages.DeadEnd(
                f"This could take {needed / 1e9:.1f} GB of memory, and a page may use "
                f"{_MAX_BYTES / 1e9:.1f} GB. Reduce {_REDUCE}, or run this on your own machine:",
                command,
            )
        return Job(label, seconds, _REDUCE, command)

    def search(self) -> Lattice:
        space = self.space()
        job = self.job("Choosing components", costs.search(space, self.n))
        return compute(cbc, space, self.n, job=job)

    def overruled_search(self, overruled: Mapping[int, int]) -> Lattice:
        """The search, which goes on from each overruled component, in rising order."""
        space, lattice = self.space(), self.search()
        seconds = len(overruled) * costs.search(space, self.n)
        job = self.job("Going on from your components", seconds)
        job = replace(job, reduce="the points, the dimension or the overrulings", command="")
        for j, z in overruled.items():
            lattice = compute(cbc, space, self.n, start=(*lattice.vector[: j - 1], z), job=job)
        return lattice

    def code(self, *lines: str) -> str:
        head = f"{weights_choice.imports([self.choice])}\nspace = {self.choice.code(self.dim)}"
        return "\n".join([head, *lines])


def choose(
    presets: controls.Presets, *, default_level: int = 10, any_n: bool = True
) -> SearchProblem:
    """The controls for n and the dimension, and then those for the space."""
    kind = controls.switch("kind", "Kind of n", _KINDS) if any_n else "power"
    if kind == "any":
        n = controls.typed_integer("n", "Points n", 2, 2**MAX_LEVEL, 1000)
    elif kind == "prime":
        primes = {m: prime_below(2**m) for m in range(4, MAX_LEVEL + 1)}
        labels = {m: f"{prime:,}" for m, prime in primes.items()}
        n = primes[controls.stops("m", "Points n", labels, default_level)]
    else:
        n = controls.power_of_two("m", "Points n", 4, MAX_LEVEL, default_level)
    dimension_place = ui.container()
    with ui.expander("Smoothness and weights"):
        choice = weights_choice.current()
    with dimension_place:
        dim = weights_choice.dimension([choice], _MAX_DIM, 10)
    controls.presets(presets)
    return SearchProblem(choice, dim, n)


def vector_text(lattice: Lattice, marked: int = 0, overruled: Collection[int] = ()) -> str:
    """Markdown, with component `marked` in bold and a diamond on the overruled ones."""
    first = max(0, min(marked - _LISTED // 2, lattice.dim - _LISTED))
    entries = [
        "◆" * (j in overruled) + (f"**{g}**" if j == marked else str(g))
        for j, g in enumerate(lattice.vector[first : first + _LISTED], first + 1)
    ]
    entries = ["…"] * (first > 0) + entries + ["…"] * (first + _LISTED < lattice.dim)
    return f"g = ({', '.join(entries)})"


def offer_vector(lattice: Lattice) -> None:
    """The buttons that keep the vector."""
    in_use = lattices.current().full == lattice
    with ui.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        ui.button(
            "In use" if in_use else "Use on every page",
            key="adopt",
            type="primary",
            icon=":material/check:" if in_use else None,
            disabled=in_use,
            on_click=lattices.adopt,
            args=(lattice,),
        )
        lattices.download(lattice, "Download", type="tertiary")
        if in_use:
            page.link("point_sets", "Its points")
            page.link("convergence", "Its integrals")
    if in_use and lattices.to_text(lattice).startswith(state.LONG):
        messages.note("This vector is too long for a link. To share it, send its file too.")
