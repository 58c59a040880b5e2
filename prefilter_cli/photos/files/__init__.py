"""Open a raw file or a linear TIFF as a `Photo`."""
