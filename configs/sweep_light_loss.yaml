# Accuracy against light lost, on the embedded data. Run it with sweep --report.
sweep:
  over:
    filter.basis: [cosine, free]
    filter.mean: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
