"""The words for units, quantities and phases, for every format and every kind of source."""
