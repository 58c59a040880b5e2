"""Stand in for a coating shop: write the curve of a part that is 1 nm to the red of its design."""

import argparse

import numpy as np

import prefilter_cli as prefilter

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("design", help="the design's result folder")
design = prefilter.load_result(parser.parse_args().design)

made = np.interp(design.wavelengths - 1, design.wavelengths, design.transmittance)
table = np.column_stack([design.wavelengths, made])
header = "wavelength_nm,transmittance"
np.savetxt("practice-part.csv", table, "%.5g", ",", header=header, comments="")
print("Wrote practice-part.csv, which is simulated.")
