"""From readings and manual entries to one picture of the ship and the sea."""
