"""Find the data and configs that ship with the package."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """Return `datasets` or `configs`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder
