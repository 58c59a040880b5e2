"""Find tables of spectra among the cells of a text or a sheet."""
