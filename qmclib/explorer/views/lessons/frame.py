"""Showing a step: its text and figure, the prediction, and the way on."""

from functools import partial
from pathlib import Path

from qmclib.explorer import controls, page, state, ui
from qmclib.explorer.live.frames import View
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.lessons import rules, spaces
from qmclib.explorer.views.lessons.step import Question
from qmclib.explorer.work import compute

STEPS = rules.STEPS | spaces.STEPS
TABS = {name: f"{i} {step.tab}" for i, (name, step) in enumerate(STEPS.items(), 1)}
TABS["glossary"] = "Glossary"


def views() -> dict[str, tuple[str, View]]:
    return {
        name: (tab, partial(_step, name) if name in STEPS else _glossary)
        for name, tab in TABS.items()
    }


def _glossary() -> Scene:
    text = Path(__file__).with_name("glossary.md").read_text(encoding="utf-8")
    return Scene([], name="glossary", caption=text)


def _step(name: str) -> Scene:
    step = STEPS[name]
    setting = step.control()
    content = compute(step.content, setting)
    with ui.container(border=True):
        ui.markdown(f"**Predict.** {step.question.text}")
        guess = controls.prediction(f"guess_{name}", step.question.options)
    verdict = "" if guess is None else f"{_verdict(step.question, setting, guess)}\n\n"
    target, label, values = content.link
    page.link(target, label, state.as_example(values))
    following = list(TABS)[list(TABS).index(name) + 1]
    ui.button(
        f"Next: {TABS[following].lstrip('0123456789 ')}",
        type="primary",
        on_click=state.update,
        args=({"view": following},),
    )
    return Scene(
        content.figure,
        name=f"lesson-{name}",
        heading=f"**{step.title}{'' if step.title.endswith('?') else '.'}** {step.introduction}",
        caption=verdict + content.caption,
        data=content.data,
        code=f"import qmclib as q\n\n{content.code}",
    )


def _verdict(question: Question, setting: object, guess: str) -> str:
    answer = compute(question.answer, setting)
    verdict = "✓ **Yes.**" if guess == answer.key else f"✗ **No: {question.options[answer.key]}.**"
    return f"{verdict} {answer.explanation}"
