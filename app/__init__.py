"""The instrument without its user interface. What `__all__` names is public."""

from app.analysis import analyze, read_capture
from app.errors import InputError

__all__ = ["InputError", "analyze", "read_capture"]
