"""A visitor's choices, held as text and kept equal to the parameters of the URL.

A run starts with `begin`, which reads the URL. Controls then call `read`, and `publish` writes the
state back to the URL. The module uses these terms:

- A parameter is *chosen* if the visitor, a link or an example has set it. Otherwise it has the
  default of the view that reads it.
- A *subject* is a group of parameters that follow the visitor from page to page, such as those that
  describe the integrand. All other parameters are forgotten on leaving the page.
- An *example* is a value for a subject that a lesson or a preset supplies for one page. The
  visitor's own value is set aside, and returns on the next page unless the example is edited.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TypeVar

from qmclib._support.checks import short_repr
from qmclib.explorer import ui
from qmclib.explorer.messages import error_text
from qmclib.explorer.workers.reporting import report

Value = TypeVar("Value")

SESSION_KEY = "visit"
#: The name under which a worker reports the state.
REPORT = "state"
INTEGRAND_DIM = "integrand_dim"
# The URL parameters of each subject.
_SUBJECTS = {
    "alpha": {"alpha"},
    "weights": {"weights", "order_weights"},
    "lattice": {"lattice"},
    "function": {"function"},
    "surface": {"surface"},
    "present": {"present"},
    "integrand": {"integrand", "formula", "w", "decay", "domain", "bounds", INTEGRAND_DIM},
}
_SUBJECT_OF = {name: subject for subject, names in _SUBJECTS.items() for name in names}
# A visitor picks a preset for its function, so these subjects become the visitor's own. Any other
# subject that the preset sets is only an example.
_ADOPTED_FROM_PRESETS = {"function", "surface", "integrand"}
# This URL parameter lists the subjects whose current values are examples.
_EXAMPLE = "example"
# A value may have this many characters, which keeps URLs short enough for common proxies.
MAX_VALUE_LENGTH = 2000
# These limits exceed what any view needs, and bound the memory that a link or a browser can claim.
_MAX_VALUES = 60
_MAX_NAME_LENGTH = 40


@dataclass
class Visit:
    """The state of one visitor's session."""

    page: str = ""
    chosen: dict[str, str] = field(default_factory=dict)
    # The defaults that the current run has used.
    defaults: dict[str, str] = field(default_factory=dict)
    # The parameters that were last written to the URL.
    published: dict[str, str] = field(default_factory=dict)
    # The names whose values came from a link or from a gesture, and are reported if invalid.
    from_link: set[str] = field(default_factory=set)
    from_browser: set[str] = field(default_factory=set)
    # For each subject that an example has replaced, the visitor's own values.
    set_aside: dict[str, dict[str, str]] = field(default_factory=dict)
    # For each name that has another meaning in this view, the name under which it is stored.
    aliases: dict[str, str] = field(default_factory=dict)
    # For each parameter whose value was rejected, the message that says why.
    ignored: dict[str, str] = field(default_factory=dict)
    # The notes from `add_note`, which are shown under the figure.
    remarks: list[str] = field(default_factory=list)
    # Whether a control has changed the state since the last run began, which makes the URL stale.
    changed_by_control: bool = False
    # The parameters of the link that led to this page.
    opened_with: dict[str, str] = field(default_factory=dict)

    def resolved(self, name: str) -> str:
        """Return the name under which a parameter is stored."""
        return self.aliases.get(name, name)

    def pop_subject(self, subject: str) -> dict[str, str]:
        """Remove the values of a subject, and return them."""
        return {name: self.chosen.pop(name) for name in _SUBJECTS[subject] & set(self.chosen)}

    def keep_only_own_subjects(self) -> None:
        """Forget the page's parameters and examples, and restore the values set aside."""
        for subject, own_values in self.set_aside.items():
            self.pop_subject(subject)
            self.chosen |= own_values
        self.chosen = {name: text for name, text in self.chosen.items() if name in _SUBJECT_OF}
        self.set_aside = {}

    def complete_subjects(self) -> None:
        """Turn the defaults of each partly chosen subject into choices.

        An integrand thus keeps the dimension in which the visitor saw it, even if that was a
        default.
        """
        partly_chosen = _subjects_of(self.chosen)
        for name, text in self.defaults.items():
            if _SUBJECT_OF.get(name) in partly_chosen:
                self.chosen.setdefault(name, text)

    def link_parameters(self, *, defaults: bool) -> dict[str, str]:
        """Return the state under the names that a link to this view uses."""
        values = self.chosen | (self.defaults if defaults else {})
        for name, meaning in self.aliases.items():
            if meaning in values:
                values[name] = values.pop(meaning)
        return values

    def update(self, values: Mapping[str, str]) -> None:
        values = {self.resolved(name): text for name, text in values.items()}
        for subject in _subjects_of(values):
            self.set_aside.pop(subject, None)
        self.chosen |= values
        self.from_link -= set(values)
        self.changed_by_control = True

    def update_from_browser(self, values: Mapping[str, str]) -> None:
        if len(self.chosen.keys() | values.keys()) <= _MAX_VALUES:
            self.update(values)
            self.from_browser |= set(map(self.resolved, values))

    def moved_to(self, values: Mapping[str, str]) -> "Visit":
        """Return a copy for a preview, in which exactly `values` are chosen."""
        before = self.link_parameters(defaults=False)
        visit = Visit(
            self.page,
            {self.resolved(name): before[name] for name in before.keys() & values.keys()},
            set_aside=dict(self.set_aside),
            aliases=dict(self.aliases),
            opened_with=self.opened_with,
        )
        visit.update_from_browser(
            {name: text for name, text in values.items() if before.get(name) != text}
        )
        return visit

    def as_text(self) -> str:
        """Return a text that is the same for two visits if a view cannot tell them apart."""
        readable = vars(self) | {"changed_by_control": None}
        return json.dumps(readable, sort_keys=True, default=sorted)


def _visit() -> Visit:
    return ui.session_state.setdefault(SESSION_KEY, Visit())


def _subjects_of(names: Iterable[str]) -> set[str]:
    return {_SUBJECT_OF[name] for name in names if name in _SUBJECT_OF}


def begin(page: str) -> None:
    """Start a run by taking the URL as the state.

    If a control has just changed, the state is newer than the URL, and is kept instead.
    """
    visit = _visit()
    link = ui.query_params.to_dict()
    visit.complete_subjects()
    visit.ignored = {}
    visit.defaults = {}
    visit.remarks = []
    # On the same page, the controls on screen need their aliases until the view has drawn new ones.
    if page != visit.page:
        visit.aliases = {}
    if page != visit.page or (not visit.changed_by_control and link != visit.published):
        examples = set(link.pop(_EXAMPLE, "").split(",")) & set(_SUBJECTS)
        link = dict(list(link.items())[:_MAX_VALUES])
        visit.keep_only_own_subjects()
        visit.set_aside = {subject: visit.pop_subject(subject) for subject in examples}
        visit.from_link = {name for name, text in link.items() if visit.chosen.get(name) != text}
        visit.chosen |= link
        visit.opened_with = link
    visit.page = page
    visit.changed_by_control = False


def begin_without_url(page: str) -> None:
    """Start a run of a page whose URL belongs to the browser, and is not published.

    Its parameters never become choices, so they cannot replace the visitor's own. Presentation mode
    is handed over to the page as well, in `opened_with`.
    """
    visit = _visit()
    if page != visit.page:
        visit.complete_subjects()
        visit.keep_only_own_subjects()
        link = dict(list(ui.query_params.to_dict().items())[:_MAX_VALUES])
        link = visit.pop_subject("present") | link
        ui.session_state[SESSION_KEY] = Visit(page, visit.chosen, opened_with=link)


def alias(name: str, meaning: str) -> None:
    """Store the parameter `name` as `meaning` in this view, including its links and presets."""
    visit = _visit()
    visit.aliases[name] = meaning
    if name in visit.from_link:
        visit.from_link.remove(name)
        text = visit.chosen.pop(name)
        if visit.chosen.get(meaning) != text:
            visit.chosen[meaning] = text
            visit.from_link.add(meaning)


def read(name: str, parse: Callable[[str], Value], default: str) -> Value:
    """Return the parsed value of a parameter, or the parsed default if it is missing or invalid.

    `parse` rejects a text by raising a ValueError. A rejected value that has just come from a link
    or a gesture is reported to the visitor.
    """
    visit = _visit()
    key = visit.resolved(name)
    from_link = key in visit.from_link
    is_in_subject = key in _SUBJECT_OF
    visit.from_link.discard(key)
    if from_link and is_in_subject and visit.chosen.get(key) == default:
        # Every published URL lists the defaults, so finding one in a link does not make it a
        # choice.
        del visit.chosen[key]
    if key in visit.chosen:
        text = visit.chosen[key]
        try:
            if len(text) > MAX_VALUE_LENGTH:
                raise ValueError(f"It is longer than {MAX_VALUE_LENGTH} characters.")
            return parse(text)
        except ValueError as error:
            is_reported = from_link or key in visit.from_browser
            if is_reported:
                source = " in this link" if from_link else ""
                visit.ignored[name] = (
                    f"Ignored {name} = {short_repr(text)}{source}. {error_text(error)}"
                )
            # A value from another page that does not suit this one may still suit the next.
            if is_reported or not is_in_subject:
                del visit.chosen[key]
    visit.defaults[key] = default
    return parse(default)


def opened_with() -> Mapping[str, str]:
    """Return the parameters of the link that led to this page."""
    return _visit().opened_with


def page() -> str:
    return _visit().page


def chosen(name: str) -> str | None:
    """Return the text of a parameter if the visitor, a link or an example has set it."""
    visit = _visit()
    return visit.chosen.get(visit.resolved(name))


def in_use(name: str) -> str | None:
    """Return the chosen text of a parameter, or else its default if this run has read it."""
    visit = _visit()
    return (visit.defaults | visit.chosen).get(visit.resolved(name))


def is_visitors_choice(subject: str) -> bool:
    """Return whether the visitor chose this subject, so that it is neither default nor example."""
    visit = _visit()
    return subject in _subjects_of(visit.chosen) and subject not in visit.set_aside


def update(values: Mapping[str, str]) -> None:
    """Change parameters from a widget's callback. An edited example becomes the visitor's own."""
    _visit().update(values)


def set_derived(name: str, text: str) -> None:
    """Set a parameter that a view computes itself, so that previews and links have it too."""
    _visit().chosen[name] = text
    report_to_script()


def is_link(values: object) -> bool:
    """Return whether data from a browser has the form of URL parameters, within their limits.

    The meaning of each value is checked later, when it is read.
    """
    return (
        isinstance(values, dict)
        and len(values) <= _MAX_VALUES
        and all(isinstance(text, str) and len(text) <= MAX_VALUE_LENGTH for text in values.values())
        and all(len(name) <= _MAX_NAME_LENGTH for name in values)
    )


def update_from_browser(values: Mapping[str, str]) -> None:
    """Apply the values that a gesture set. An invalid one is later dropped and reported."""
    _visit().update_from_browser(values)


def is_changed_by_control() -> bool:
    return _visit().changed_by_control


def copy_for_view() -> Visit:
    """Return a copy of the visit without what no view reads, so that more visitors share it."""
    visit = deepcopy(_visit())
    visit.published = {}
    visit.set_aside = {subject: {} for subject in visit.set_aside}
    return visit


def report_to_script() -> None:
    """Let the script know what a view has done so far, in case the visitor does not wait for it."""
    if not ui.current_preview():
        report(REPORT, copy_for_view())


def continue_from(copy: Visit) -> None:
    """Take over what a view has changed in its `copy_for_view`."""
    visit = _visit()
    ui.session_state[SESSION_KEY] = replace(
        deepcopy(copy),
        published=visit.published,
        set_aside=visit.set_aside,
        changed_by_control=False,
    )


def all_values() -> list[str]:
    """Return the text of every chosen parameter, including those that are set aside."""
    visit = _visit()
    return [text for each in (visit.chosen, *visit.set_aside.values()) for text in each.values()]


def own_values() -> dict[str, str]:
    """Return the parameters that would follow the visitor to another page."""
    visit = deepcopy(_visit())
    visit.keep_only_own_subjects()
    return visit.chosen


def adopt_own_values(values: Mapping[str, str]) -> None:
    """Begin a session with the `own_values` of an earlier one."""
    _visit().chosen = {name: text for name, text in values.items() if name in _SUBJECT_OF}


def pop_request(name: str) -> str | None:
    """Remove and return a parameter that is a one-time request rather than part of the state."""
    return _visit().chosen.pop(name, None)


def apply_preset(values: Mapping[str, str]) -> None:
    """Reset the view to these values. Subjects that they omit keep the visitor's own values."""
    visit = _visit()
    view = {name: text for name, text in visit.chosen.items() if name == "view"}
    visit.keep_only_own_subjects()
    replaced = {
        subject: visit.pop_subject(subject) for subject in _subjects_of(map(visit.resolved, values))
    }
    update({**values, **view})
    visit.set_aside = {
        subject: own_values
        for subject, own_values in replaced.items()
        if subject not in _ADOPTED_FROM_PRESETS
    }
    visit.from_link &= set(visit.chosen)
    visit.defaults = {}


def as_example(values: Mapping[str, str]) -> dict[str, str]:
    """Return the parameters of a link whose values apply only on the page that it opens."""
    return {**values, **_example_parameter(_subjects_of(values))}


def _example_parameter(examples: Iterable[str]) -> dict[str, str]:
    text = ",".join(sorted(examples))
    return {_EXAMPLE: text} if text else {}


def add_note(text: str) -> None:
    """Add a note under the figure on how a choice was adapted; its control may be out of sight."""
    _visit().remarks.append(text)


def figure_notes() -> list[str]:
    """Return the notes that this run has added about adapted choices, without duplicates."""
    return list(dict.fromkeys(_visit().remarks))


def rejection_messages() -> list[str]:
    """Return the messages about the values that this run has rejected."""
    return list(_visit().ignored.values())


def link_parameters(*, defaults: bool = True) -> dict[str, str]:
    """Return the state under the names that a link to this view uses."""
    return _visit().link_parameters(defaults=defaults)


def publish() -> None:
    """Write the state to the URL. Defaults are included, so a link survives a change in them."""
    visit = _visit()
    visit.published = link_parameters() | _example_parameter(visit.set_aside)
    visit.from_browser = set()
    if ui.query_params.to_dict() != visit.published:
        ui.query_params.from_dict(visit.published)
