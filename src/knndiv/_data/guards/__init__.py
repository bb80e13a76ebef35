"""Signs that a result may mislead. None needs a fit."""
