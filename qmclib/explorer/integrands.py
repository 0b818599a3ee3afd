"""The control that chooses an integrand: a built-in one, or a typed formula."""

import shlex
from dataclasses import dataclass

from qmclib import integrands
from qmclib.explorer import controls, state
from qmclib.explorer.work import compute
from qmclib.formulas import formula
from qmclib.integrands.calls import Function

LABELS = {
    "g": "g, from the paper",
    "h": "h, from the paper",
    "formula": "Your own formula",
    **{family: f"Genz {family.replace('-', ' ')}" for family in integrands.FAMILIES},
    "keister": "Keister",
    "asian-option": "Geometric Asian option",
}
MAX_DIM = 100

_PRODUCT = r"\prod_{j=1}^{%d}\Bigl(1+\tfrac{%.12g^j}{%d}\bigl(%s\bigr)\Bigr)"
_PAPER = {
    "g": (21, "-10+42x_j^2-42x_j^5+21x_j^6"),
    "h": (8, r"31-84x_j^2+8x_j^3+70x_j^4-28x_j^6+8x_j^7-16\cos 1-16\sin x_j"),
}
_OTHERS = {
    "oscillatory": r"\cos\bigl(2\pi u_1+\sum_j a_jx_j\bigr)",
    "product-peak": r"\prod_j\bigl(1+a_j^2(x_j-u_j)^2\bigr)^{-1}",
    "corner-peak": r"\bigl(1+\sum_j a_jx_j\bigr)^{-(s+1)}",
    "gaussian": r"\exp\bigl(-\sum_j a_j^2(x_j-u_j)^2\bigr)",
    "continuous": r"\exp\bigl(-\sum_j a_j|x_j-u_j|\bigr)",
    "discontinuous": r"\exp\bigl(\sum_j a_jx_j\bigr)"
    r"\text{ if }x_1\le u_1,\ x_2\le u_2,\text{ else }0",
    "keister": r"\pi^{s/2}\cos\sqrt{\tfrac12\sum_j\Phi^{-1}(x_j)^2}"
    r"\quad(\Phi\text{: the normal distribution})",
    "asian-option": r"e^{-r}\max\bigl(\sqrt[s]{S_1\cdots S_s}-100,\,0\bigr)"
    r"\quad(S_j\text{: prices})",
}


@dataclass(frozen=True)
class IntegrandChoice:
    name: str
    dim: int
    w: float = 0.9
    text: str = ""

    def build(self) -> Function:
        """The function. Wrong text raises ValueError."""
        if self.name == "formula":
            return formula(self.text, self.dim)
        return compute(integrands.named, self.name, self.dim, self.w)

    def latex(self, f: Function) -> str:
        if self.name in _PAPER:
            body = _PRODUCT % (self.dim, self.w, *_PAPER[self.name])
        else:
            body = str(getattr(f, "latex", None) or _OTHERS[self.name])
        if self.name in integrands.FAMILIES:
            body += rf"\quad(a_j\propto {self.w:g}^j,\ u\text{{ a fixed point}})"
        return rf"\textstyle f(x)={body}"

    def code(self, f: Function) -> str:
        if self.name == "formula":
            return f"q.formula({self.text!r}, dim={self.dim})"
        return f"q.integrands.{f!r}"

    def flags(self) -> str:
        if self.name == "formula":
            return f"--formula={shlex.quote(self.text)}"
        return f"--integrand {self.name}" + f" --w {self.w!r}" * (
            self.name not in integrands.UNBOUNDED
        )


def choose(default: IntegrandChoice) -> IntegrandChoice:
    """The visitor's integrand, or `default` until they have chosen one."""
    state.alias("dim", state.INTEGRAND_DIM)  # Other views mean another dimension by it.
    name = controls.select("integrand", "Integrand", LABELS, default.name)
    text, w = "", default.w
    if name == "formula":
        text = controls.text(
            "formula",
            "f(x) =",
            "exp(sum(x_j / j^2))",
            help="Use `x1`, `x2`, … or `sum(…)` and `prod(…)` with `j` and `x_j`.",
        )
    dim = controls.integer("dim", "Dimension s", 1, MAX_DIM, default.dim)
    if name != "formula" and name not in integrands.UNBOUNDED:
        w = controls.real("w", "Decay w", 0, 2, w, 0.05, help="Coordinate j has the weight wʲ.")
    return IntegrandChoice(name, dim, w, text)
