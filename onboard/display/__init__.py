"""The page for the bridge, and its server."""
