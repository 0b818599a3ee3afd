"""Showing a step: its text and figure, the prediction, what follows it, and the way on."""

from functools import partial
from importlib import import_module
from pathlib import Path

from qmclib.explorer import controls, page, state, ui
from qmclib.explorer.live.frames import View
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.lessons.step import Lesson

# Each is a view in links, and a module of `steps`.
_ORDER = ("line", "why", "dual", "spectrum", "periodic", "cosines", "tent", "symmetrizing",
          "spaces", "weights", "building")  # fmt: skip
STEPS: dict[str, Lesson] = {
    name: import_module(f"{__package__}.steps.{name}").LESSON for name in _ORDER
}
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
    step, sliders = STEPS[name], ui.container()
    with ui.container(border=True):
        ui.markdown(f"**Predict.** {step.question.text}")
        guess = controls.prediction(f"guess_{name}", step.question.options)
    with sliders:
        setting = step.control(guess)
    content = step.content(setting, guess)
    target, label, values = content.link
    page.link(target, label, state.as_example(values))
    following = list(TABS)[list(TABS).index(name) + 1]
    ui.button(
        f"Next: {TABS[following].lstrip('0123456789 ')}",
        type="secondary" if guess is None else "primary",
        on_click=state.update,
        args=({"view": following},),
    )
    caption = f"{content.caption} **Now predict.**"
    if guess is not None:
        caption = f"{_ending(step, setting, guess)}\n\n{content.caption} {step.more}"
    return Scene(
        content.panels,
        name=f"lesson-{name}" + "-answered" * (guess is not None),
        heading=f"**{step.title}.** {step.introduction}",
        caption=caption,
        data=content.data,
        code=f"import qmclib as q\n\n{content.code}",
        shares=content.shares,
        is_low=True,
        gestures=content.gestures,
    )


def _ending(step: Lesson, setting: object, guess: str) -> str:
    answer, attempt = step.question.answer(setting), step.task.check(setting)
    right = step.question.options[answer.key]
    verdict = "✓ **Yes.**" if guess == answer.key else f"✗ **No: {right}.**"
    mark = "✓ **Done:**" if attempt.is_done else "*Not yet:*"
    return (
        f"{verdict} {answer.explanation}\n"
        f"- **Remember.** {step.remember}\n"
        f"- **Task.** {step.task.text} {mark} {attempt.status}"
    )
