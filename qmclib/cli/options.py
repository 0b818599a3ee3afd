"""The options of the command line, their help and their examples."""

import argparse
import re
import textwrap
from typing import Any, NoReturn

from qmclib import __version__

RULES = ("plain", "tent", "symmetrized")
DEFAULT_LATTICE = "cbc-a2"
DEFAULT_SHIFTS = 16
DEFAULT_N_MIN = 2**10
SPACES = ("korobov", "cosine", "korobov-cosine", "sobolev")  # Named here, so --help loads no Numba.

_EXAMPLES = {
    "construct": """
        qmclib construct --n 1021 --dim 5 --alpha 2 --weights "0.9^j"
        qmclib construct --n "2^12" --dim 8 --embedded --output z.txt
        qmclib construct --extend z.txt --dim 12 --embedded --output z12.txt
        qmclib construct --n 1024 --dim 6 --weights "j^-3" --order-weights k! --json""",
    "error": """
        qmclib error --vector "1,275,167" --n 1024 --alpha 2 --weights "j^-2"
        qmclib error --lattice hkkn --dim 3 --n 256 --rule tent --space cosine --json
        qmclib points --vector "1,34" --n 55 --output nodes.csv
        qmclib error --points nodes.csv --space sobolev --weights "1, 0.5\"""",
    "points": """
        qmclib points --vector "1,5" --n 13 --rule tent
        qmclib points --lattice hkkn --dim 2 --n 8 --order radical-inverse --json
        qmclib points --lattice hkkn --dim 4 --n "2^10" --output nodes.csv""",
    "integrate": """
        qmclib integrate --formula "x1 exp(-x2)" --bounds "0..2, 1..inf" --rtol 1e-9
        qmclib integrate --integrand g --w 0.9 --lattice hkkn --dim 8 --n "2^16"
        qmclib integrate --formula "exp(x1*x2)" --dim 2 --n 1024 --shifts 32 --seed 1
        qmclib integrate --formula "sqrt(sum(x_j))" --dim 5 --tolerance 1e-6 --json""",
}


class UsageError(ValueError):
    """Options that are unknown, missing or at odds with each other."""


class _Options(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working as soon as an option is added.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.rstrip('.')}. See {self.prog} --help.")


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = _Options(
        prog="qmclib",
        description="Lattice rules for nonperiodic integrands. With no command: the explorer.",
        epilog="Each command has examples in its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"qmclib {__version__}")
    explorer = parser.add_argument_group("the explorer")
    explorer.add_argument(
        "--host", default="127.0.0.1", help="address to listen on (default: this machine only)"
    )
    explorer.add_argument("--port", type=int, help="default: the first free one from 8501")
    explorer.add_argument("--no-browser", action="store_true", help="do not open a browser")
    explorer.add_argument(
        "--public-url",
        metavar="URL",
        help="what visitors open behind a proxy, such as https://example.org/qmc",
    )
    subparsers = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, summary, add_options in (
        ("construct", "build a generating vector, component by component", _construct),
        ("error", "compute the worst-case error of a rule in a space", _error),
        ("points", "write the nodes and weights of a rule as CSV", _points),
        ("integrate", "integrate a formula or a built-in integrand", _integrate),
    ):
        examples = textwrap.indent(textwrap.dedent(_EXAMPLES[name]), "  ")
        command = subparsers.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"examples:{examples}",
        )
        add_options(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
    return parser.parse_args(_with_formulas_attached(arguments))


def _with_formulas_attached(arguments: list[str]) -> list[str]:
    """argparse would take the formula -x^2, or the bounds -1..1, for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] in (["--formula"], ["--bounds"]) and re.match("-(?!-|h$)", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _count(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,20})(?:(?:\^|\*\*)([0-9]{1,2}))?", text.strip())
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a count such as 1024 or 2^10")
    return int(int(match[1]) ** int(match[2] or 1))


def _add_size(parser: argparse.ArgumentParser, source: str) -> None:
    parser.add_argument(
        "--n", type=_count, help=f"lattice points, such as 1021 or 2^20 (default: {source})"
    )
    parser.add_argument("--dim", type=_count, help=f"dimension (default: {source})")


def _add_rule(parser: argparse.ArgumentParser, default: str, *, takes_points: bool) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--lattice",
        metavar="NAME_OR_FILE",
        help="hkkn, cbc-a1, cbc-a2, cbc-a3, cbc-tent or a vector file (default: "
        f"{DEFAULT_LATTICE})",
    )
    source.add_argument("--vector", metavar="G1,G2,...", help="a generating vector; needs --n")
    if takes_points:
        source.add_argument("--points", metavar="FILE", help="CSV of any points, with any weights")
    _add_size(parser, "that of the lattice")
    parser.add_argument("--rule", choices=RULES, help=f"default: {default}")
    parser.set_defaults(default_rule=default, points=None)


def _add_space(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--space", choices=SPACES, default="korobov", help="default: korobov")
    parser.add_argument(
        "--alpha", type=float, default=1.0, help="smoothness, above 0.5 and up to 8 (default: 1)"
    )
    parser.add_argument(
        "--weights",
        metavar="TEXT",
        default="j^-2",
        help="a constant, a formula in j or a list (default: j^-2)",
    )
    parser.add_argument(
        "--order-weights", metavar="TEXT", help="for POD weights: a formula in k or a list"
    )


def _construct(parser: argparse.ArgumentParser) -> None:
    _add_size(parser, "from --extend or the weight list")
    _add_space(parser)
    parser.add_argument(
        "--rule", choices=RULES, help="the rule to search for (default: the paper's Korobov bound)"
    )
    parser.add_argument(
        "--embedded",
        nargs="?",
        type=_count,
        const=True,
        metavar="N_MIN",
        help=f"good for every power of two from N_MIN (default: {DEFAULT_N_MIN}) to n",
    )
    parser.add_argument(
        "--extend", metavar="NAME_OR_FILE", help="keep this vector's components and add more"
    )
    parser.add_argument("--output", metavar="FILE", help="write the vector here (LDData layout)")


def _error(parser: argparse.ArgumentParser) -> None:
    _add_rule(parser, "plain", takes_points=True)
    _add_space(parser)
    cheap = parser.add_mutually_exclusive_group()
    cheap.add_argument(
        "--bound", action="store_true", help="give the Korobov bound, which costs only O(dim n)"
    )
    cheap.add_argument(
        "--bracket", action="store_true", help="give a lower and an upper end, in O(dim n) too"
    )
    parser.add_argument(
        "--max-seconds", type=float, help="refuse work estimated to take longer (default: 300)"
    )


def _points(parser: argparse.ArgumentParser) -> None:
    _add_rule(parser, "plain", takes_points=False)
    parser.add_argument(
        "--order",
        choices=("linear", "radical-inverse", "gray"),
        help="of the plain rule's points (default: linear)",
    )
    parser.add_argument("--output", metavar="FILE", help="write the CSV here")


def _integrate(parser: argparse.ArgumentParser) -> None:
    function = parser.add_mutually_exclusive_group(required=True)
    function.add_argument("--formula", metavar="TEXT", help="a function of x, or of x1, x2, ...")
    function.add_argument(
        "--integrand",
        metavar="NAME",
        help="g, h, keister, asian-option, or a Genz family such as oscillatory",
    )
    parser.add_argument("--w", type=float, help="the built-in integrand's decay: x_j counts as w^j")
    _add_rule(parser, "tent", takes_points=True)
    parser.add_argument(
        "--shifts",
        type=_count,
        help=f"random shifts, for a 95%% interval (default: none, or {DEFAULT_SHIFTS} with "
        "--seed or --tolerance)",
    )
    parser.add_argument("--seed", type=_count, help="of the shifts (default: 0)")
    parser.add_argument(
        "--tolerance", type=float, help="double the points, up to n, until the half-width is this"
    )
    automatic = parser.add_argument_group("with any of these, the rule and its vector are chosen")
    automatic.add_argument(
        "--bounds",
        metavar="TEXT",
        help="low..high for each variable or for all, or normal for the mean over standard "
        "normal variables (default: 0..1)",
    )
    automatic.add_argument(
        "--rtol", type=float, help="relative tolerance (default: 1e-8, or 0 with --tolerance)"
    )
    automatic.add_argument("--max-evaluations", type=_count, help="default: 40,000,000")
