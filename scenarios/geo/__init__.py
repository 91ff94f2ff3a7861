"""Positions on the Earth, from tables and from the formats of mapping programs."""
