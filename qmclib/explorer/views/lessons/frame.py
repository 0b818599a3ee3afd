"""Showing a step: its text and figure, the prediction, and the way on."""

from pathlib import Path

import streamlit as st

from qmclib.explorer import controls, figures, messages, page, state
from qmclib.explorer.views.lessons import rules, spaces
from qmclib.explorer.views.lessons.step import Question
from qmclib.explorer.work import compute

STEPS = rules.STEPS | spaces.STEPS
TABS = {name: f"{i} {step.tab}" for i, (name, step) in enumerate(STEPS.items(), 1)}
TABS["glossary"] = "Glossary"


def show_glossary() -> None:
    st.markdown(Path(__file__).with_name("glossary.md").read_text(encoding="utf-8"))


def show_step(name: str) -> None:
    step = STEPS[name]
    main, side = st.columns([7, 3], gap="medium")
    with side:
        setting = step.control()
    with main, messages.in_place():
        content = compute(step.content, setting)
        st.markdown(
            f"**{step.title}{'' if step.title.endswith('?') else '.'}** {step.introduction}"
        )
        figures.show(
            content.figure,
            name=f"lesson-{name}",
            caption=content.caption,
            data=content.data,
            code=f"import qmclib as q\n\n{content.code}",
        )
        with side:
            _ask(f"guess_{name}", content.question)
            target, label, values = content.link
            page.link(target, label, state.as_example(values))
    following = list(TABS)[list(TABS).index(name) + 1]
    side.button(
        f"Next: {TABS[following].lstrip('0123456789 ')}",
        type="primary",
        on_click=state.update,
        args=({"view": following},),
    )


def _ask(parameter: str, question: Question) -> None:
    with st.container(border=True):
        st.markdown(f"**Predict.** {question.text}")
        guess = controls.prediction(parameter, question.options)
        if guess is not None:
            right = question.options[question.answer]
            verdict = (
                ":green[**Yes.**]" if guess == question.answer else f":orange[**No: {right}.**]"
            )
            st.markdown(f"{verdict} {question.explanation}")
