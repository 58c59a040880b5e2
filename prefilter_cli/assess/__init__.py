"""Measure how well a camera sees colour. Arrays only."""
