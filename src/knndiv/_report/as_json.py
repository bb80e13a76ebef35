"""Write a record as JSON."""

import json
import math
from typing import Any


def as_json(record: dict[str, Any]) -> str:
    return json.dumps(_with_nulls(record), indent=2, allow_nan=False, default=str)


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _with_nulls(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
