"""The finished generating vector: its heading, and the buttons that adopt and download it."""

from collections.abc import Collection

from qmclib.explorer import lattices, messages, page, ui
from qmclib.lattice import Lattice

# The heading lists only this many components, so that it stays short in high dimensions.
_LISTED_COMPONENTS = 12


def vector_heading(lattice: Lattice, current: int = 0, overridden: Collection[int] = ()) -> str:
    """Return Markdown with component `current` in bold, and a diamond on each overridden one."""
    start = max(0, min(current - _LISTED_COMPONENTS // 2, lattice.dim - _LISTED_COMPONENTS))
    stop = start + _LISTED_COMPONENTS
    entries = ["…"] if start > 0 else []
    for j, component in enumerate(lattice.vector[start:stop], start + 1):
        entry = f"**{component}**" if j == current else str(component)
        entries.append(f"◆{entry}" if j in overridden else entry)
    if stop < lattice.dim:
        entries.append("…")
    return f"g = ({', '.join(entries)})"


def offer_vector(lattice: Lattice) -> None:
    """Draw the buttons that use the lattice on every page and that download it."""
    in_use = lattices.current().largest == lattice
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
    if in_use and lattices.is_too_long_for_a_link(lattice):
        messages.note("This vector is too long for a link. To share it, send its file too.")
