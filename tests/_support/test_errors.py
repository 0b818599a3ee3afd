"""One error, in the words of the library, the command line and the pages."""

import pickle

import pytest

import qmclib as q
from qmclib._support.errors import Refusal, Remedy, within
from qmclib.cli import terminal
from qmclib.explorer import messages


def refusal_of(call, *arguments, **options):
    with pytest.raises(ValueError) as caught:
        call(*arguments, **options)
    return caught.value


@pytest.mark.parametrize("front_end", [terminal, messages])
def test_every_front_end_has_its_own_words_for_every_remedy(front_end):
    assert front_end.REMEDIES.keys() == set(Remedy)
    assert [way for way in Remedy if front_end.REMEDIES[way] == way.value] == []


def test_one_error_in_three_wordings():
    error = refusal_of(q.published, "hkkn", dim=11)
    assert (error.parameter, error.remedies[-1]) == ("dim", Remedy.BUILD_VECTOR)
    rest = "= 11 is too large: 'hkkn' has 10 dimensions. Use another sequence, or build"
    assert error.args == (str(error),) == (f"dim {rest} a vector with cbc.",)
    line = terminal.one_line(error, ["points", "--dim=11"])
    assert line == f"--dim {rest} a vector with qmclib construct."
    assert terminal.one_line(error, ["points"]).startswith("dim = 11")
    assert messages.worded(error) == f"The dimension s {rest} one on the page “Construct a vector”."


def test_a_remedy_without_a_control_is_left_out():
    assert messages.worded(Refusal("Too slow:", Remedy.MORE_SECONDS)) == "Too slow."
    assert messages.worded(Refusal("Slow.", Remedy.MORE_SECONDS, "wait")) == "Slow. Wait."


def test_users_text_is_never_reworded():
    error = refusal_of(q.formula, "max_seconds", dim=1)
    assert "--max-seconds" not in terminal.one_line(error, ["--max-seconds", "1"])


@pytest.mark.parametrize(
    "error",
    [
        refusal_of(q.published, "hkkn", n=1000),
        refusal_of(q.formula, "1/2x", dim=1),
        within("In z.txt: ", refusal_of(q.formula, "sin(", dim=1)),
        q.worst_case.TooExpensiveError("Plain text."),
    ],
)
def test_errors_come_back_whole_from_a_worker(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
