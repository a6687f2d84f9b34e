"""MATLAB's structures and cells as plain variables, whatever the version of the file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from acquisition.files.formats.arrays.variables import Unread, Variable

OBJECT = Unread("MATLAB objects such as timeseries and tables are not read")

Node = Variable | Unread | str | Mapping[str, "Node"] | list["Node"] | None

_SAMPLE_FIELDS = ("values", "data")
_LABEL_FIELDS = ("label", "title", "name")
_UNIT_FIELDS = ("unit", "units")


def flattened(node: Node, name: str = "") -> Iterator[tuple[str, Variable | Unread]]:
    """A structure's fields become variables, as in Simulink's `out.signals.values`."""
    if isinstance(node, Mapping):
        for key, field in node.items():
            if name and key.lower() in _SAMPLE_FIELDS and isinstance(field, Variable):
                labels, units = _texts(node, _LABEL_FIELDS), _texts(node, _UNIT_FIELDS)
                field = replace(field, labels=labels or field.labels, units=units or field.units)
            yield from flattened(field, ".".join(filter(None, [name, key])))
    elif isinstance(node, list):
        for number, item in enumerate(node, 1):
            yield from flattened(item, f"{name}{number}")
    elif isinstance(node, Variable | Unread):
        yield name, node


def _texts(structure: Mapping[str, Node], keys: tuple[str, ...]) -> list[str]:
    fields = {key.lower(): field for key, field in structure.items()}
    for field in map(fields.get, keys):
        items = field if isinstance(field, list) else [field]
        # Simulink puts a name that a signal inherits in angle brackets.
        texts = [item.strip().strip("<>") if isinstance(item, str) else "" for item in items]
        if any(texts):
            return texts
    return []
