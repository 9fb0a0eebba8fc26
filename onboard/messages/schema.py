"""What every reader of the messages needs to know. It must stay quick to import, for `keelwatch watch`."""

SCHEMA = 1
"""The version of the messages' layout."""
VALID_FOR_S = 3
"""How long a state may be trusted without another."""
