"""What the bridge enters: the commands, the checks on them, and the entries that stand."""
