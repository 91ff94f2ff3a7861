"""Planners who are told every value."""
