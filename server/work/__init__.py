"""What the server computes for a tab, off the page's thread."""
