"""A visitor's choices, as text, kept equal to the URL."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TypeVar

from qmclib._support.checks import shown
from qmclib.explorer import ui
from qmclib.explorer.messages import worded

Value = TypeVar("Value")

INTEGRAND_DIM = "integrand_dim"
# These follow the visitor from page to page, each with all its parameters.
_SUBJECTS = {
    "alpha": {"alpha"},
    "weights": {"weights", "order_weights"},
    "lattice": {"lattice"},
    "function": {"function"},
    "surface": {"surface"},
    "present": {"present"},
    "integrand": {"integrand", "formula", "w", "domain", "bounds", INTEGRAND_DIM},
}
_SUBJECT_OF = {name: subject for subject, names in _SUBJECTS.items() for name in names}
# A preset is picked for its function; the rest is only its setting, and stays on its page.
_PICKED_WITH_A_PRESET = {"function", "surface", "integrand"}
# The parameter that lists the subjects that a page only borrows, from a lesson or a preset.
_EXAMPLE = "example"
MAX_VALUE_LENGTH = 2000
LONG = "file-"
_MAX_VALUES, _MAX_NAME_LENGTH = 60, 40


@dataclass
class _Visit:
    page: str = ""
    chosen: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)
    from_link: set[str] = field(default_factory=set)
    from_browser: set[str] = field(default_factory=set)
    # For each subject that an example has replaced, the visitor's own values.
    set_aside: dict[str, dict[str, str]] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    changed_by_control: bool = False
    opened_with: dict[str, str] = field(default_factory=dict)

    def resolved(self, name: str) -> str:
        return self.aliases.get(name, name)

    def take(self, subject: str) -> dict[str, str]:
        """Remove the values of a subject, and return them."""
        return {name: self.chosen.pop(name) for name in _SUBJECTS[subject] & set(self.chosen)}

    def keep_what_follows(self) -> None:
        """Forget the page's own values, and its examples."""
        for subject, own in self.set_aside.items():
            self.take(subject)
            self.chosen |= own
        self.chosen = {name: text for name, text in self.chosen.items() if name in _SUBJECT_OF}
        self.set_aside = {}

    def complete_subjects(self) -> None:
        """An integrand keeps the dimension in which it was seen, even if that was a default."""
        begun = _subjects(self.chosen)
        for name, text in self.defaults.items():
            if _SUBJECT_OF.get(name) in begun:
                self.chosen.setdefault(name, text)


def _visit() -> _Visit:
    return ui.session_state.setdefault("visit", _Visit())


def _subjects(names: Iterable[str]) -> set[str]:
    return {_SUBJECT_OF[name] for name in names if name in _SUBJECT_OF}


def begin(page: str) -> None:
    """Take the URL as the state, unless a control has just changed: the URL lags behind those."""
    visit, link = _visit(), ui.query_params.to_dict()
    visit.complete_subjects()
    visit.ignored, visit.defaults, visit.aliases, visit.remarks = {}, {}, {}, []
    if page != visit.page or (not visit.changed_by_control and link != visit.published):
        examples = set(link.pop(_EXAMPLE, "").split(",")) & set(_SUBJECTS)
        link = dict(list(link.items())[:_MAX_VALUES])
        visit.keep_what_follows()
        visit.set_aside = {subject: visit.take(subject) for subject in examples}
        visit.from_link = {name for name, text in link.items() if visit.chosen.get(name) != text}
        visit.chosen |= link
        visit.opened_with = link
    visit.page, visit.changed_by_control = page, False


def alias(name: str, meaning: str) -> None:
    """In this view, its links and its presets, the parameter `name` stands for `meaning`."""
    visit = _visit()
    visit.aliases[name] = meaning
    if name in visit.from_link:
        visit.from_link.remove(name)
        text = visit.chosen.pop(name)
        if visit.chosen.get(meaning) != text:
            visit.chosen[meaning] = text
            visit.from_link.add(meaning)


def read(name: str, parse: Callable[[str], Value], default: str) -> Value:
    """The value of a parameter. One that `parse` refuses gives way to the default."""
    visit = _visit()
    key = visit.resolved(name)
    from_link, follows = key in visit.from_link, key in _SUBJECT_OF
    visit.from_link.discard(key)
    if from_link and follows and visit.chosen.get(key) == default:
        del visit.chosen[key]  # Every address holds the defaults: that makes them no choice.
    if key in visit.chosen:
        text = visit.chosen[key]
        try:
            if len(text) > MAX_VALUE_LENGTH:
                raise ValueError(f"It is longer than {MAX_VALUE_LENGTH} characters.")
            return parse(text)
        except ValueError as error:
            is_reported = from_link or key in visit.from_browser
            if is_reported:
                source = " in this link" * from_link
                visit.ignored[name] = f"Ignored {name} = {shown(text)}{source}. {worded(error)}"
            # A shared value that does not suit this page may still suit the next.
            if is_reported or not follows:
                del visit.chosen[key]
    visit.defaults[key] = default
    return parse(default)


def opened_with() -> Mapping[str, str]:
    """The parameters of the link that led to this page."""
    return _visit().opened_with


def page() -> str:
    return _visit().page


def chosen(name: str) -> str | None:
    """The text of a parameter, if the visitor, their link or an example has set it."""
    visit = _visit()
    return visit.chosen.get(visit.resolved(name))


def in_use(name: str) -> str | None:
    """Like `chosen`, or else the default, once that has been read."""
    visit = _visit()
    return (visit.defaults | visit.chosen).get(visit.resolved(name))


def is_own(subject: str) -> bool:
    """Whether the visitor chose this: it is no default and no example."""
    visit = _visit()
    return subject in _subjects(visit.chosen) and subject not in visit.set_aside


def update(values: Mapping[str, str]) -> None:
    """Change the state from a widget's callback. An example that is edited becomes one's own."""
    visit = _visit()
    values = {visit.resolved(name): text for name, text in values.items()}
    for subject in _subjects(values):
        visit.set_aside.pop(subject, None)
    visit.chosen |= values
    visit.from_link -= set(values)
    visit.changed_by_control = True


def derive(name: str, text: str) -> None:
    """Set a parameter that a view works out for itself, so that previews and links have it too."""
    _visit().chosen[name] = text


def is_link(values: object) -> bool:
    """Whether what a browser sent has the form of a link. `read` then checks each value."""
    return (
        isinstance(values, dict)
        and len(values) <= _MAX_VALUES
        and all(isinstance(text, str) and len(text) <= MAX_VALUE_LENGTH for text in values.values())
        and all(len(name) <= _MAX_NAME_LENGTH for name in values)
    )


def update_from_browser(values: Mapping[str, str]) -> None:
    """`update` after a gesture. As in a link, a value that does not fit is dropped and named."""
    visit = _visit()
    if len(visit.chosen.keys() | values.keys()) <= _MAX_VALUES:
        update(values)
        visit.from_browser |= set(map(visit.resolved, values))


def replace(values: Mapping[str, str]) -> None:
    """For a preview: work on a copy of the visit, in which `values` are all that is chosen."""
    visit = ui.session_state["visit"] = deepcopy(_visit())
    before = in_link(defaults=False)
    visit.chosen = {visit.resolved(name): before[name] for name in before.keys() & values.keys()}
    visit.from_link, visit.defaults, visit.ignored, visit.remarks = set(), {}, {}, []
    update_from_browser({name: text for name, text in values.items() if before.get(name) != text})


def take(name: str) -> str | None:
    """Remove a parameter that is a request rather than a state, and return it."""
    return _visit().chosen.pop(name, None)


def apply_preset(values: Mapping[str, str]) -> None:
    """Start the view afresh with these values, and the visitor's own for subjects left out."""
    visit = _visit()
    view = {name: text for name, text in visit.chosen.items() if name == "view"}
    visit.keep_what_follows()
    replaced = {subject: visit.take(subject) for subject in _subjects(map(visit.resolved, values))}
    update({**values, **view})
    visit.set_aside = {s: own for s, own in replaced.items() if s not in _PICKED_WITH_A_PRESET}
    visit.from_link &= set(visit.chosen)
    visit.defaults = {}


def as_example(values: Mapping[str, str]) -> dict[str, str]:
    """The parameters of a link whose values are for its page alone."""
    return {**values, **_marking(_subjects(values))}


def _marking(examples: Iterable[str]) -> dict[str, str]:
    text = ",".join(sorted(examples))
    return {_EXAMPLE: text} if text else {}


def remark(text: str) -> None:
    """Say under the figure how a choice was adapted; its control may be out of sight."""
    _visit().remarks.append(text)


def remarks() -> list[str]:
    return list(dict.fromkeys(_visit().remarks))


def ignored() -> list[str]:
    return list(_visit().ignored.values())


def in_link(*, defaults: bool = True) -> dict[str, str]:
    """The state, under the names that a link to this view uses."""
    visit = _visit()
    values = visit.chosen | (visit.defaults if defaults else {})
    for name, meaning in visit.aliases.items():
        if meaning in values:
            values[name] = values.pop(meaning)
    return values


def publish() -> None:
    """Write the state to the URL, defaults included, so that a link outlives their change."""
    visit = _visit()
    visit.published, visit.from_browser = in_link() | _marking(visit.set_aside), set()
    if ui.query_params.to_dict() != visit.published:
        ui.query_params.from_dict(visit.published)


def fingerprint(data: str | bytes) -> str:
    """What stands in a link for data that is too long for it, and stays in the session."""
    return LONG + hashlib.sha256(data.encode() if isinstance(data, str) else data).hexdigest()[:12]
