title: Bright filters for the Nikon D5100 (Zhu and Finlayson 2021, Table 2)
about: The orthonormal Luther condition by ALS, run to convergence.
set: {camera: nikon-d5100, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
rows:
  - name: native
    paper: {command: evaluate}
    published: [1.66, 0.90, 5.30, 27.66]
  - name: no constraint
    paper: &als {command: solve-vora, set: {solver.method: als}}
    published: [0.81, 0.48, 2.70, 11.87]
  - name: mean ≥ 50 %
    set: {filter.mean: 0.5}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.5}}}
    published: [0.85, 0.53, 2.85, 14.98]
  - name: mean ≥ 60 %
    set: {filter.mean: 0.6}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.6}}}
    published: [0.86, 0.53, 2.88, 13.41]
  - name: mean ≥ 70 %
    set: {filter.mean: 0.7}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.7}}}
    published: [0.92, 0.57, 3.03, 12.87]
  - name: mean ≥ 80 %
    set: {filter.mean: 0.8}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.8}}}
    published: [1.07, 0.66, 3.60, 16.07]
  - name: mean ≥ 90 %
    set: {filter.mean: 0.9}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.9}}}
    published: [1.28, 0.77, 4.19, 18.83]
  - name: min ≥ 26 %
    set: {filter.min: 0.26}
    paper: *als
    published: [0.92, 0.57, 3.10, 13.47]
  - name: min ≥ 43 %
    set: {filter.min: 0.43}
    paper: *als
    published: [0.96, 0.60, 3.20, 14.32]
  - name: min ≥ 75 %
    set: {filter.min: 0.75}
    paper: *als
    published: [1.41, 0.80, 4.46, 22.29]
figures:
  - name: cic-figure-3
    caption: Figure 3. The filters for each least mean transmittance.
    panels:
      - draw: transmittance
        series:
          none: *als
          50 %: {command: solve-vora, set: {filter.mean: 0.5, solver: {method: als, start: 0.5}}}
          60 %: {command: solve-vora, set: {filter.mean: 0.6, solver: {method: als, start: 0.6}}}
          70 %: {command: solve-vora, set: {filter.mean: 0.7, solver: {method: als, start: 0.7}}}
          80 %: {command: solve-vora, set: {filter.mean: 0.8, solver: {method: als, start: 0.8}}}
          90 %: {command: solve-vora, set: {filter.mean: 0.9, solver: {method: als, start: 0.9}}}
