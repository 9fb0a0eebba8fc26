"""Spectra, dispersion and tide."""
