"""Spectra: the type, resampling, file readers and the catalogue of named data."""
