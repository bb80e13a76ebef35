"""What the user is told about the way the input was read."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """``notes`` record what was done. ``warnings`` ask the user to check something."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)
