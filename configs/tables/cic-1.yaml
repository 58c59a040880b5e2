title: Bright filters for the Canon 40D (Zhu and Finlayson 2021, Table 1)
about: The orthonormal Luther condition by ALS, run to convergence.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
rows:
  - name: native
    paper: {command: evaluate}
    published: [1.72, 1.03, 5.12, 28.39]
  - name: no constraint
    paper: &als {command: solve-vora, set: {solver.method: als}}
    published: [0.38, 0.20, 1.23, 9.86]
  - name: mean ≥ 50 %
    set: {filter.mean: 0.5}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.5}}}
    published: [0.44, 0.24, 1.43, 11.73]
  - name: mean ≥ 60 %
    set: {filter.mean: 0.6}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.6}}}
    published: [0.54, 0.30, 1.74, 13.83]
  - name: mean ≥ 70 %
    set: {filter.mean: 0.7}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.7}}}
    published: [0.73, 0.38, 2.33, 18.18]
  - name: mean ≥ 80 %
    set: {filter.mean: 0.8}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.8}}}
    published: [0.97, 0.56, 3.12, 20.82]
  - name: mean ≥ 90 %
    set: {filter.mean: 0.9}
    paper: {command: solve-vora, set: {solver: {method: als, start: 0.9}}}
    published: [1.27, 0.78, 4.06, 21.82]
  - name: min ≥ 24 %
    set: {filter.min: 0.24}
    paper: *als
    published: [0.55, 0.31, 1.80, 12.52]
  - name: min ≥ 43 %
    set: {filter.min: 0.43}
    paper: *als
    published: [0.86, 0.50, 2.74, 17.68]
  - name: min ≥ 77 %
    set: {filter.min: 0.77}
    paper: *als
    published: [1.41, 0.81, 4.30, 24.45]
figures:
  - name: cic-figure-2
    caption: Figure 2. The filters for each least mean transmittance.
    panels:
      - draw: transmittance
        series:
          none: *als
          50 %: {command: solve-vora, set: {filter.mean: 0.5, solver: {method: als, start: 0.5}}}
          60 %: {command: solve-vora, set: {filter.mean: 0.6, solver: {method: als, start: 0.6}}}
          70 %: {command: solve-vora, set: {filter.mean: 0.7, solver: {method: als, start: 0.7}}}
          80 %: {command: solve-vora, set: {filter.mean: 0.8, solver: {method: als, start: 0.8}}}
          90 %: {command: solve-vora, set: {filter.mean: 0.9, solver: {method: als, start: 0.9}}}
