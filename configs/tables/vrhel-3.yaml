title: Effective SNR in dB, on SFU surfaces under D65 (Vrhel 2020, Table 3)
about: >
  Nikon D90 and 8 Hermite terms. The paper's radiance spectra are not public, so this is the same
  experiment on other data: compare the pattern, not the values. K_model's ρ is fitted. Our column
  minimises expected ΔE, and in the Vora row ΔE without noise.
cause: The paper uses Wüller's spectra, which are not public.
set: {camera: nikon-d90, reflectances: sfu-1995, illuminants: D65, filter.basis: hermite}
columns:
  - name: K_data 40 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: data}
    score: {noise.snr_db: 40}
  - name: K_data 50 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: data}
    score: {noise.snr_db: 50}
  - name: K_data 60 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: data}
    score: {noise.snr_db: 60}
  - name: K_model 40 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: model}
    score: {noise.snr_db: 40}
  - name: K_model 50 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: model}
    score: {noise.snr_db: 50}
  - name: K_model 60 dB
    value: noise.snr_db.filtered
    digits: 1
    agreement: 0
    set: {noise.correlation: model}
    score: {noise.snr_db: 60}
rows:
  - name: no filter
    paper: {command: evaluate}
    published: [40, 50, 60, 40, 50, 60]
  - name: Vora filter
    paper: {command: solve-vora, set: {noise.snr_db: 50, solver.start: 0.5}}
    ours: {set: {noise.snr_db: 50}}
    published: [35.3, 45.3, 55.3, 35.3, 45.3, 55.4]
  - name: 40 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 40, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 40}}
    published: [39.6, 49.6, 59.6, 38.9, 48.9, 58.9]
  - name: 50 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 50, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 50}}
    published: [38.1, 48.1, 58.1, 36.8, 46.8, 56.8]
  - name: 60 dB filter
    paper: {command: solve-noise, set: {noise.snr_db: 60, objective: sharma, solver.start: 0.5}}
    ours: {command: solve-noise, set: {noise.snr_db: 60}}
    published: [34.3, 44.3, 54.3, 33.8, 43.8, 53.8]
