"""Writing a command so that it can be pasted into a POSIX shell, PowerShell or cmd.exe."""

import re
import shlex
from collections.abc import Sequence

ANY_SHELL, POSIX, CMD = "Any shell", "Linux and macOS", "cmd.exe"
POWERSHELL, NEW_POWERSHELL = "PowerShell", "PowerShell 7.3 or later"

_CMD_MAX_LENGTH = 8191
# A comma makes a list in PowerShell. A "!" recalls history in bash and zsh, unless it ends a word.
_PLAIN = re.compile(r"(--)?[\w./][\w./=+-]*!?", re.ASCII)
_SAFE_IN_DOUBLE_QUOTES = re.compile(r'(--[a-z-]+=)?([^"“”„$`\\!%]+)')
_GARBLED_BY_OLD_POWERSHELL = re.compile(r'"|\\$|^$')


def spellings(words: Sequence[str]) -> dict[str, str]:
    """The command by the name of its shell: one line for them all, wherever that exists.

    Line breaks and tabs, which not every prompt can take, become spaces.
    """
    words = [re.sub(r"[^\S ]", " ", word) for word in words]
    garbled = any(map(_GARBLED_BY_OLD_POWERSHELL.search, words))
    lines = {
        POSIX: shlex.join(words),
        NEW_POWERSHELL if garbled else POWERSHELL: " ".join(map(_for_powershell, words)),
        CMD: " ".join(map(_for_cmd, words)),
    }
    if len(lines[CMD]) > _CMD_MAX_LENGTH:
        del lines[CMD]
    elif all(common := list(map(_for_any_shell, words))):
        return {ANY_SHELL: " ".join(common)}
    return lines


def _for_any_shell(word: str) -> str:
    """Empty if the shells have no spelling in common."""
    if _PLAIN.fullmatch(word):
        return word
    match = _SAFE_IN_DOUBLE_QUOTES.fullmatch(word)
    return f'{match[1] or ""}"{match[2]}"' if match else ""


def _for_powershell(word: str) -> str:
    # It takes typographic quotes for straight ones.
    return word if _PLAIN.fullmatch(word) else "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


def _for_cmd(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    # The program splits its own line, where backslashes count only before a quote.
    escaped = re.sub(r'(\\*)"', r'\1\1\\"', word)
    quoted = '"' + re.sub(r"(\\+)$", r"\1\1", escaped) + '"'
    if '"' not in word and "%" not in word:
        return quoted
    # Quotes do not protect these two from cmd.exe. Carets do, and spoil any %NAME%.
    return re.sub(r'[()%!^"<>&|]|(?<=%).', r"^\g<0>", quoted)
