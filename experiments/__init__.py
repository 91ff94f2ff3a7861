"""Many markets at once: sweeps, their summaries and figures, and the reproduction of the paper."""
