"""What a tab is showing, and what it may ask for."""
