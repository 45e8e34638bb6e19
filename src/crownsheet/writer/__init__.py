"""Annotated copies, appended cases, templates, submittals and reports."""
