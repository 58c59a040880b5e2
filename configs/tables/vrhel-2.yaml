title: Mean ΔE under noise, on SFU surfaces under D65 (Vrhel 2020, Table 2)
about: >
  Nikon D90 and 8 Hermite terms. The paper's radiance spectra are not public, so this is the same
  experiment on other data: compare the pattern, not the values. K_model's ρ is fitted. Our column
  minimises expected ΔE, and in the Vora row ΔE without noise.
cause: The paper uses Wüller's spectra, which are not public.
set: {camera: nikon-d90, reflectances: sfu-1995, illuminants: D65, filter.basis: hermite}
columns:
  - name: K_data 40 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: data}
    score: {noise.snr_db: 40}
  - name: K_data 50 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: data}
    score: {noise.snr_db: 50}
  - name: K_data 60 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: data}
    score: {noise.snr_db: 60}
  - name: K_model 40 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: model}
    score: {noise.snr_db: 40}
  - name: K_model 50 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: model}
    score: {noise.snr_db: 50}
  - name: K_model 60 dB
    value: delta_e_76.filtered.mean
    set: {noise.correlation: model}
    score: {noise.snr_db: 60}
rows:
  - name: no filter
    paper: {command: evaluate}
    published: [4.48, 1.92, 1.25, 4.60, 2.12, 1.50]
  - name: Vora filter
    paper: {command: solve-vora, set: {noise.snr_db: 50, solver.start: 0.5}}
    ours: {set: {noise.snr_db: 50}}
    published: [6.79, 2.35, 0.94, 6.9, 2.42, 1.04]
  - name: 40 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 40, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 40}}
    published: [4.54, 1.86, 1.13, 4.82, 1.95, 1.19]
  - name: 50 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 50, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 50}}
    published: [5.00, 1.83, 0.93, 5.71, 2.07, 1.04]
  - name: 60 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 60, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 60}}
    published: [7.54, 2.59, 1.01, 8.20, 2.81, 1.06]
