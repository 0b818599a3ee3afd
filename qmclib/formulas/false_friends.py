"""Spellings that the grammar would accept, but that mean something else where they come from."""

import re

from qmclib.formulas.errors import FormulaError

BRACES = "Are these braces brackets or the fractional part? Write (x) or x - floor(x)."

_DIGITS = r"(?<![\w.^])(?<!\*\*)[0-9]+"
# Case and script matter here, so these look at the text as it was typed.
_ALWAYS = {
    r"\\gamma(?![a-z])": r"γ has no value here. Write a number, or \Gamma for the gamma function.",
    r"(?<![A-Za-z])(?:var)?phi|[φϕ]": (
        "Is this the normal distribution function, its density or the tent map? For the first, "
        "write Phi."
    ),
    r"!=|≠|<>": "There is no “not equal”. Write 1 - (a == b).",
    r"\\Pi(?![a-z])": r"Is this a product or 3.14…? Write \prod or \pi.",
    r"(?<![A-Za-z_])(?<![0-9])[DEJKS](?=[(\[])": "This is no known function. To multiply, add *.",
    r"(?<![A-Za-z])d(?:\s|\\[,;! ])+x|\\frac\s*\{\s*d\b[^{}]*\}\s*\{\s*d\b": (
        "Is this a differential? Give the function alone, and write s for the dimension."
    ),
    r"(?<![\w.])[0-9.]+[dD][-+][0-9]": "Is this d a power of ten or the dimension? Write e or *s.",
    r"(?<![\w.])0[xX][0-9]+": "Is this a hexadecimal number? Write it in decimals.",
    r"(?<![\w.^])1\.?0*[jJ](?![A-Za-z])": "There are no complex numbers. For the index, write j.",
    rf"{_DIGITS}·[0-9]++(?![.\s]*[\^⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ʲᵏˣ]|\.)": (
        "Is this dot a decimal point or a product? Write . or *."
    ),
    rf"{_DIGITS}\s*\\[dt]?frac\s*\{{[0-9]+\}}\s*\{{[0-9]+\}}": (
        "A number before a fraction could add or multiply. Write + or *."
    ),
    r"(?:(?<=\^)|(?<=\*\*))[-−]?[0-9]+⁄[0-9]+": "Is all of this the exponent? Put it in brackets.",
    r"(?<![\w)\]}])[⁰¹²³⁴⁵⁶⁷⁸⁹ʲᵏˢ]+√": r"Is this the degree of the root? Write \sqrt[3]{x} or ∛x.",
    r"[ˣʲᵏˢᵉ][⁰¹²³⁴⁵⁶⁷⁸⁹]": "Is this a power in the exponent? Write e^(-x^2), say.",
    r"[xX](?:\^\{\((?:[0-9]+|j)\)\}|⁽[⁰¹²³⁴⁵⁶⁷⁸⁹ʲ]+⁾)": (
        "Is this a coordinate or a power? Write x_2 or x^2, say."
    ),
}
# What has a second meaning only in one language, after the marks that give the language away.
_IN_LANGUAGE = {
    r"\\[A-Za-z]": {
        r"(?<![\w.])(?!1e)[0-9]+e[-+][0-9]+": (
            r"Is this e a power of ten or 2.718…? Write \cdot 10^{...} or \cdot e."
        )
    },
    r"\b(?:np|numpy|math)\.": {
        r"(?<![\w.])[0-9.]+[jJ](?![A-Za-z])": "There are no complex numbers here. Write 2*j, say."
    },
}


def refuse_false_friends(text: str) -> None:
    reasons = dict(_ALWAYS)
    for mark, more in _IN_LANGUAGE.items():
        reasons |= more if re.search(mark, text) else {}
    for pattern, reason in reasons.items():
        if match := re.search(pattern, text):
            raise FormulaError(reason, text, *match.span())
