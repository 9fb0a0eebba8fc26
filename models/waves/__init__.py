"""Sea states, their spectra, and the sea at the time of passing."""
