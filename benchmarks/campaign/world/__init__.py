"""The true voyage: the ship, her channel, the weather and how she is handled."""
