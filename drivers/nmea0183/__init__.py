"""NMEA 0183 and AIS: sentences to readings, and alerts to sentences."""
