"""Settle what curves mean: their kind, quantity, units, wavelengths and channels."""
