"""The domain: markets, valuations, interference, choices, outcomes and their audit."""
