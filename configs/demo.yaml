# A first run on the embedded data, with no download: `make demo`.
camera: nikon-5100-npl
filter:
  basis: cosine   # a smooth curve
  size: 8
  min: 0.2        # that passes at least 20 % at every wavelength
