title: Mean square error × 1000, on SFU surfaces under D65 (Vrhel 2020, Table 1)
about: >
  Nikon D90 and 8 Hermite terms. The paper's radiance spectra are not public, so this is the same
  experiment on other data: compare the pattern, not the values. K_model's ρ is fitted. Our column
  minimises expected ΔE, and in the Vora row ΔE without noise.
cause: The paper uses Wüller's spectra, which are not public.
set: {camera: nikon-d90, reflectances: sfu-1995, illuminants: D65, filter.basis: hermite}
columns:
  - name: K_data 40 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: data}
    score: {noise.snr_db: 40}
  - name: K_data 50 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: data}
    score: {noise.snr_db: 50}
  - name: K_data 60 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: data}
    score: {noise.snr_db: 60}
  - name: K_model 40 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: model}
    score: {noise.snr_db: 40}
  - name: K_model 50 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: model}
    score: {noise.snr_db: 50}
  - name: K_model 60 dB
    value: noise.mse_monte_carlo.filtered
    scale: 1000
    set: {noise.correlation: model}
    score: {noise.snr_db: 60}
rows:
  - name: no filter
    paper: {command: evaluate}
    published: [2.02, 1.20, 1.04, 2.23, 1.45, 1.31]
  - name: Vora filter
    paper: &vora {command: solve-vora, set: {noise.snr_db: 50, solver.start: 0.5}}
    ours: {set: {noise.snr_db: 50}}
    published: [2.80, 1.16, 0.79, 2.89, 1.33, 1.01]
  - name: 40 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 40, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 40}}
    published: [1.99, 1.12, 0.96, 2.11, 1.19, 1.02]
  - name: 50 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 50, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 50}}
    published: [2.08, 0.93, 0.71, 2.39, 1.11, 0.86]
  - name: 60 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 60, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 60}}
    published: [3.23, 1.18, 0.65, 3.4, 1.33, 0.79]
figures:
  - name: vrhel-filters
    caption: Figures 4 to 10. The Vora filter and those for Sharma's q, on SFU surfaces under D65.
    panels:
      - title: K_data
        draw: transmittance
        series:
          Vora: *vora
          40 dB:
            command: solve-noise
            set: {noise.correlation: data, noise.snr_db: 40, objective: sharma, solver.start: 0.5}
          50 dB:
            command: solve-noise
            set: {noise.correlation: data, noise.snr_db: 50, objective: sharma, solver.start: 0.5}
          60 dB:
            command: solve-noise
            set: {noise.correlation: data, noise.snr_db: 60, objective: sharma, solver.start: 0.5}
      - title: K_model
        draw: transmittance
        series:
          Vora: *vora
          40 dB:
            command: solve-noise
            set: {noise.correlation: model, noise.snr_db: 40, objective: sharma, solver.start: 0.5}
          50 dB:
            command: solve-noise
            set: {noise.correlation: model, noise.snr_db: 50, objective: sharma, solver.start: 0.5}
          60 dB:
            command: solve-noise
            set: {noise.correlation: model, noise.snr_db: 60, objective: sharma, solver.start: 0.5}
