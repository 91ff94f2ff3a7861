"""Pictures of a run: figures, and the player that the dashboard and saved pages share."""
