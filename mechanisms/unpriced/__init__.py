"""The matchings of the paper's Table I that set no payments: a winner pays the reserve."""
