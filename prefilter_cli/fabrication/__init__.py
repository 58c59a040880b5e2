"""Filters that can be made or bought. Arrays only."""
