# The main experiment of Finlayson and Zhu 2021 (Table II), whose best mean ΔE*ab is 0.45.
# The public data is downloaded on first use. Run it with solve-data or sample.
camera: canon-40d
reflectances: sfu-1995
illuminants: sfu-102
filter:
  basis: cosine
  size: 8
  min: 0.2
