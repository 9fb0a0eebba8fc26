"""From the advice to alerts: the catalogue, the rules and the board."""
