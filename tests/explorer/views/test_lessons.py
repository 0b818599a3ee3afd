import pytest

from qmclib.explorer.views.lessons.frame import STEPS
from tests.explorer.pages import check_page, run_page


@pytest.mark.parametrize(
    ("name", "setting", "answer"),
    [
        ("why", 9, "Millions or more"),
        ("why", 13, "Millions or more"),
        ("periodic", 1, "3 more digits"),
        ("periodic", 0.05, "3 more digits"),
        ("cosines", 2, "The cosines'"),
        ("tent", 9, "By 4"),
        ("symmetrizing", 2, "Tens of thousands"),
        ("symmetrizing", 6, "Hundreds"),
        ("symmetrizing", 10, "A handful"),
        ("spaces", 3.45, "Cosine"),
        ("spaces", 3.5, "Neither"),
        ("weights", 0, "Tenfold or more"),
        ("weights", 2, "Less than twofold"),
        ("building", 32, "About 200 times"),
        ("building", 4096, "About 200 times"),
    ],
)
def test_computed_answers_agree_with_the_theory(name, setting, answer):
    question = STEPS[name].content(setting).question
    assert question.options[question.answer] == answer


@pytest.mark.slow
@pytest.mark.parametrize("name", STEPS)
def test_a_step_hides_its_answer_and_links_to_a_working_page(name):
    run = check_page("lessons", {"view": name})
    assert not any("**Yes.**" in text.value or "**No:" in text.value for text in run.app.markdown)
    (link,) = run.app.get("page_link")
    assert run_page(f"{link.proto.page}?{link.proto.query_string}").messages() == []
