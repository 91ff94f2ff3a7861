"""A class that trades in one market, each student from her own phone."""
