"""The optional packages that some flags need."""

from importlib.util import find_spec

from knndiv._errors import InputError

_PACKAGES_OF_EXTRA = {
    "plot": ["matplotlib"],
    "workflow": ["snakemake", "matplotlib"],
}


def require_extra(extra: str, purpose: str) -> None:
    """Stop with the install command unless the packages behind ``extra`` are present."""
    if missing := [package for package in _PACKAGES_OF_EXTRA[extra] if find_spec(package) is None]:
        command = f"python -m pip install {' '.join(missing)}"
        if extra == "workflow":
            command = 'python -m pip install ".[workflow]", in a clone of knndiv'
        raise InputError(f"{purpose} needs the '{extra}' extra. Install it with: {command}")
