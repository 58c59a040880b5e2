# The papers' 28 cameras, each with a smooth filter. Run it with sweep.
reflectances: sfu-1995
illuminants: sfu-102
filter: {basis: cosine, size: 8, min: 0.2}
sweep:
  command: solve-data
  over:
    camera: [filterdesign/*]
