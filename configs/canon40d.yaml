# The papers' main data, with no bound on the filter. It is downloaded on first use.
camera: canon-40d
reflectances: sfu-1995
illuminants: sfu-102
