"""Photographs: raw and TIFF in, charts read, TIFF out. docs/photos.md gives the rules."""
