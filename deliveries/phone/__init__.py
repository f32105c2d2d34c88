"""The page that a driver opens with a signed link, and what it exchanges with the server."""
