title: The least transmittance (Finlayson and Zhu 2021, Table III)
about: >
  Canon 40D and 8 cosines, by Algorithm 3 with 20,000 seeds, or as many as the bounds leave room
  for.
cause: The filter is the best of 20,000 random starts, and the paper gives neither its draws nor its number of ALS steps.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 90 %, value: delta_e_76.filtered.p90}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: 99 %, value: delta_e_76.filtered.p99}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
  - {name: exposure, value: transmittance.exposure_factor}
rows:
  - name: min 100 %
    paper: {command: evaluate}
    published: [1.72, 1.03, 3.68, 5.12, 12.94, 28.39, 1.00]
  - name: min 80 %
    set: {filter: {basis: cosine, size: 8, min: 0.8}}
    paper: &sampled {command: sample, set: {objective: xyz}}
    published: [1.43, 0.86, 3.08, 4.24, 10.91, 24.97, 1.13]
  - name: min 60 %
    set: {filter: {basis: cosine, size: 8, min: 0.6}}
    paper: *sampled
    published: [1.10, 0.68, 2.34, 3.29, 8.00, 21.53, 1.29]
  - name: min 40 %
    set: {filter: {basis: cosine, size: 8, min: 0.4}}
    paper: *sampled
    published: [0.75, 0.44, 1.69, 2.44, 4.87, 16.11, 1.60]
  - name: min 20 %
    set: {filter: {basis: cosine, size: 8, min: 0.2}}
    paper: *sampled
    published: [0.45, 0.25, 1.02, 1.41, 3.10, 10.63, 2.07]
