"""Processes played in rounds by buyers and sellers, with no centre."""
