"""How the engine answers an entry. It is tried on a copy of the state, and then refused, held or taken."""
