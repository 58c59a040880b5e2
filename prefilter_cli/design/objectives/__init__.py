"""Objectives: each maps a transmittance to a value to minimise, and its gradient."""
