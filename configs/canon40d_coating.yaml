# A coating for the Canon 40D that passes half the light. Run it with solve-coating.
camera: canon-40d
reflectances: sfu-1995
illuminants: sfu-102
filter:
  mean: 0.5
coating:
  materials: [Ta2O5, SiO2]
  substrate: N-BK7
  max_layers: 20
  min_thickness: 10   # nm
  # robust: {thickness_error: 1, cone: 10}   # to bear 1 nm of error and an f/2.8 lens
