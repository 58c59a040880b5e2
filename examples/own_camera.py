"""Design filters for a camera that is held in NumPy, and save the last with its report."""

import numpy as np

import prefilter_cli as prefilter

# A made-up camera. Yours would come from a measurement, a file or colour-science.
wavelengths = np.arange(400, 701, 5)
peaks, gains = np.array([600, 535, 460]), np.array([0.6, 1.0, 0.8])
camera = (wavelengths, gains * np.exp(-(((wavelengths[:, None] - peaks) / 45) ** 2)))

for least in (0.8, 0.5, 0.2):
    result = prefilter.solve_data(camera=camera, filter={"basis": "cosine", "min": least})
    errors, stops = result.summary["delta_e_76"], result.summary["transmittance"]["stops"]
    before, after = errors["native"]["mean"], errors["filtered"]["mean"]
    print(f"min {least}: mean error {before:.2f} to {after:.2f}, for {stops:.2f} stops")

print(result.matrices["D65"])
prefilter.save_result(result, "results/own-camera", report=True)
