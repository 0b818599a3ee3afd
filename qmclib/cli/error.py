"""`qmclib error`: the worst-case error of a rule in a space."""

import math
from argparse import Namespace

from qmclib._support import digits
from qmclib.cli import inputs
from qmclib.cli.terminal import progress_bar, report
from qmclib.worst_case import WorstCaseError, korobov_bound, worst_case_error

_MOST_DIGITS = 7


def run(options: Namespace) -> None:
    rule = inputs.rule_from(options, inputs.listed_dimension(options))
    space = inputs.space_from(options, rule.dim)
    compute = korobov_bound if options.bound else worst_case_error
    limit = {} if options.max_seconds is None else {"max_seconds": options.max_seconds}
    with progress_bar("Summing") as progress:
        error = compute(space, rule, progress=progress, **limit)
    data, words = inputs.rule_summary(options, rule)
    data |= {"space": options.space, "alpha": options.alpha, "is_bound": options.bound}
    rows = {"rule": words, "space": inputs.space_summary(options)}
    rows |= _rows(error, is_bound=options.bound)
    method = f"Korobov bound, by the {error.method}" if options.bound else error.method
    report(options.json, data | _fields(error), rows | {"method": method})


def _fields(error: WorstCaseError) -> dict[str, object]:
    """Below the resolution there is no value, so that no program can take the bound for one."""
    known = {"value": error.value, "squared": error.squared, "uncertainty": error.uncertainty}
    numbers = (
        known if error.resolved else {**dict.fromkeys(known), "squared_at_most": error.squared}
    )
    return {**numbers, "resolved": error.resolved, "method": error.method}


def _rows(error: WorstCaseError, *, is_bound: bool) -> dict[str, str]:
    rows = {}
    for label, value, radius in (
        ("e", error.value, digits.root_uncertainty(error.value, error.uncertainty)),
        ("e^2", error.squared, error.uncertainty),
    ):
        known = digits.certain(value, radius, _MOST_DIGITS)
        if not error.resolved:
            rows[label] = f"below resolution: at most {digits.rounded_up(value + math.ulp(value))}"
        elif is_bound or known is None:
            rows[label] = f"at most {digits.rounded_up(value + radius, 4)}"
        else:
            rows[label] = known
    return rows
