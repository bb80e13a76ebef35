"""Every warning and note: its code, and its one wording. Any stage may import this package."""

import re
from collections.abc import Sequence
from typing import Any, Self

from knndiv._messages import estimates, files, information, many, methods, rows, tables

_TOPICS = (rows, estimates, information, methods, tables, files, many)
# In a wording, `groups` or `method=auto` names an option. It is written as an argument or a flag.
WORDING: dict[str, str] = {code: text for each in _TOPICS for code, text in each.WORDING.items()}
# These put the verdict itself in doubt, so they come first, and stand beside it in the report.
DOUBTS: tuple[str, ...] = tuple(code for topic in _TOPICS for code in topic.DOUBTS)

_OPTION = re.compile(r"`(\w+)(?:=([^`]+))?`")


class Remark(str):
    """A warning or a note. To users it is its sentence; the code and details serve the reports."""

    code: str
    details: dict[str, Any]

    def __new__(cls, code: str, /, **details: Any) -> Self:
        self = super().__new__(cls, with_arguments(WORDING[code], details))
        self.code, self.details = code, details
        return self

    def for_command(self) -> str:
        return with_flags(WORDING[self.code], self.details)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        # Stored as plain text, a result does not depend on the codes of any release.
        return str, (str(self),)


class Remarks:
    """What a stage has to say, once each. Notes record what was done; warnings ask for a check."""

    def __init__(self, samples: Sequence[str] = (), **shared_details: Any) -> None:
        """`samples` has the title of each sample, for remarks that give its number as `side`."""
        self._samples = samples
        self.notes: list[Remark] = []
        self.warnings: list[Remark] = []
        self._shared_details = shared_details

    def note(self, code: str, /, **details: Any) -> None:
        self._add(self.notes, code, details)

    def warn(self, code: str, /, **details: Any) -> None:
        self._add(self.warnings, code, details)

    def extend(self, other: Self) -> None:
        self.notes += [note for note in other.notes if note not in self.notes]
        self.warnings += [warning for warning in other.warnings if warning not in self.warnings]

    def sample(self, side: int) -> str:
        """What a sentence calls the sample with this number."""
        return self._samples[side] if self._samples else f"sample {side}"

    def _add(self, remarks: list[Remark], code: str, details: dict[str, Any]) -> None:
        if "side" in details:
            details["sample"] = self.sample(details["side"])
        if (remark := Remark(code, **self._shared_details, **details)) not in remarks:
            remarks.append(remark)


def with_arguments(template: str, details: dict[str, Any]) -> str:
    return _OPTION.sub(_as_argument, template).format(**details)


def with_flags(template: str, details: dict[str, Any]) -> str:
    worded = {name: for_command(detail) for name, detail in details.items()}
    return _OPTION.sub(_as_flag, template).format(**worded)


def for_command(message: Any) -> Any:
    """A remark or an error, with flags where the library names arguments. The rest is kept."""
    return message.for_command() if hasattr(message, "for_command") else message


def code_of(message: object) -> str | None:
    """None for the plain text of a stored result."""
    return getattr(message, "code", None)


def _as_argument(option: re.Match[str]) -> str:
    name, value = option.groups("")
    return f"{name}={value}" if value in ("", "True") else f"{name}='{value}'"


def _as_flag(option: re.Match[str]) -> str:
    name, value = option.groups("True")
    return "--" + name.replace("_", "-") + ("" if value == "True" else f" {value}")
