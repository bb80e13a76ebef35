"""Errors that the user can cure."""

from typing import Any

from knndiv._messages import with_arguments, with_flags


class InputError(ValueError):
    """Bad input. The message names the cause and the cure."""

    def for_command(self) -> str:
        return str(self)

    def without_cells(self) -> "InputError":
        """The same for a report or a pickle, which may be forwarded."""
        return self


class OptionError(InputError):
    """Bad input whose message names an option, as `groups`. Users' text goes in `details`.

    Any that comes from a row is the detail `cell`.
    """

    def __init__(self, template: str, /, **details: Any) -> None:
        super().__init__(with_arguments(template, details))
        self._template, self._details = template, details

    def for_command(self) -> str:
        return with_flags(self._template, self._details)

    def without_cells(self) -> "OptionError":
        return OptionError(self._template, **self._details | {"cell": "(not shown)"})

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


def unreadable(error: Exception) -> InputError:
    """The refusal of a file that the system would not open or read."""
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{str(reason).lower()}. Check the path.")
