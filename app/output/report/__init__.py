"""The report. `page` puts it together, and the other modules give a section each, or draw."""

from app.output.report.page import make_report

__all__ = ["make_report"]
