"""Components that the visitor sets against the search. A link holds them as `2:301,5:77`."""

import math
import re
from collections.abc import Mapping
from itertools import chain

from qmclib._support.digits import count, lowered
from qmclib.explorer import controls, state, ui

NAME = "overrule"
Overruled = Mapping[int, int]  # g_j by j, in rising order


def _parse(text: str) -> Overruled:
    entry = "[0-9]{1,5}:[0-9]{1,10}"
    if not re.fullmatch(f"({entry}(,{entry})*)?", text):
        raise ValueError("Use j:z for the component gⱼ = z, as in 2:301,5:77.")
    pairs = sorted((int(j), int(z)) for j, z in re.findall("([0-9]+):([0-9]+)", text))
    if len(dict(pairs)) < len(pairs) or any(j < 2 for j, _ in pairs):
        raise ValueError("Name each component once, from j = 2 on.")
    return dict(pairs)


def _is_candidate(z: int, n: int) -> bool:
    return 1 <= z <= n // 2 and math.gcd(z, n) == 1


def read(n: int, dim: int) -> Overruled:
    """Those within the dimension. If one does not fit n all go, since each built on the last."""
    overruled = state.read(NAME, _parse, "")
    for j, z in overruled.items():
        if not _is_candidate(z, n):
            state.take(NAME)
            state.remark(
                f"Your overruling is dropped: g{lowered(j)} = {z} is no candidate for n = "
                f"{count(n)}. A candidate is coprime to n, and at most n/2."
            )
            return {}
    return {j: z for j, z in overruled.items() if j <= dim}


def before(overruled: Overruled, j: int) -> Overruled:
    return {place: z for place, z in overruled.items() if place < j}


def texts(overruled: Overruled, j: int, candidates: list[int], best: int) -> list[str]:
    """The parameter after choosing each for g_j. The search goes on from there, on its own."""
    kept = [f"{place}:{z}" for place, z in before(overruled, j).items()]
    return [",".join(kept if z == best else [*kept, f"{j}:{z}"]) for z in candidates]


def component_box(overruled: Overruled, j: int, n: int, now: int, best: int) -> None:
    """The control for g_j. A number that is no candidate gives way to the next one that is."""
    binding = controls.bound(NAME, now)

    def changed() -> None:
        typed = ui.session_state[binding["key"]]
        onward = range(typed, n // 2 + 1) if typed > now else range(0)
        z = next(z for z in chain(onward, range(typed, 0, -1)) if _is_candidate(z, n))
        state.update({NAME: texts(overruled, j, [z], best)[0]})

    meaning = "Overrule the search. A number that shares a factor with n moves on to a candidate."
    binding["on_change"] = changed
    ui.number_input(f"Your g{lowered(j)}", 1, n // 2, step=1, help=meaning, **binding)


def way_back(overruled: Overruled) -> None:
    ui.button(
        "Reset",
        help="Back to the greedy vector.",
        disabled=not overruled,
        on_click=state.update,
        args=({NAME: ""},),
    )
