"""Keeps users' text from running as a formula."""


def as_text(cell: str) -> str:
    runs = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if runs else cell
