"""What is said of many samples."""

WORDING: dict[str, str] = {}
DOUBTS: tuple[str, ...] = ()
