title: 28 cameras under D65 (Finlayson and Zhu 2019, Table 1)
about: >
  Linear correction alone, the Luther filter, and the bilinear ALS: 10,000 steps from identity
  matrices, with the filter then scaled to lie between 0 and 1.
set: {reflectances: sfu-1995, illuminants: D65}
columns:
  - name: linear mean
    value: delta_e_76.filtered.mean
    paper: &native {command: evaluate}
  - name: linear median
    value: delta_e_76.filtered.median
    paper: *native
  - name: linear 95 %
    value: delta_e_76.filtered.p95
    paper: *native
  - name: Luther mean
    value: delta_e_76.filtered.mean
    paper: &luther {command: solve-luther, set: {solver: {method: als, start: identity}}}
  - name: Luther median
    value: delta_e_76.filtered.median
    paper: *luther
  - name: Luther 95 %
    value: delta_e_76.filtered.p95
    paper: *luther
  - name: data mean
    value: delta_e_76.filtered.mean
    paper: &data {set: &bilinear {solver: {method: als, start: identity, iterations: 10000, keep: last}}}
    cause: &stopping The paper does not say when it stops ALS, and the filter goes on changing for thousands of steps.
  - name: data median
    value: delta_e_76.filtered.median
    paper: *data
    cause: *stopping
  - name: data 95 %
    value: delta_e_76.filtered.p95
    paper: *data
    cause: *stopping
rows:
  - name: canon-50d
    set: {camera: canon-50d}
    published: [1.03, 0.64, 2.82, 0.47, 0.29, 1.47, 0.68, 0.42, 2.20]
  - name: canon-60d
    set: {camera: canon-60d}
    published: [1.08, 0.65, 3.09, 0.51, 0.32, 1.55, 0.88, 0.55, 2.74]
  - name: canon-500d
    set: {camera: canon-500d}
    published: [1.09, 0.65, 3.14, 0.48, 0.29, 1.44, 0.91, 0.58, 2.80]
  - name: nikon-d40
    set: {camera: nikon-d40}
    published: [1.11, 0.75, 3.30, 1.61, 1.08, 4.97, 0.81, 0.51, 2.50]
  - name: sony-nex-5n
    set: {camera: sony-nex-5n}
    published: [1.12, 0.64, 3.55, 1.49, 1.00, 4.63, 0.47, 0.31, 1.39]
  - name: canon-600d
    set: {camera: canon-600d}
    published: [1.28, 0.78, 3.69, 0.49, 0.31, 1.50, 0.51, 0.32, 1.54]
  - name: canon-300d
    set: {camera: canon-300d}
    published: [1.30, 0.69, 4.13, 1.02, 0.60, 3.29, 0.81, 0.51, 2.50]
  - name: canon-1d-mark-iii
    set: {camera: canon-1d-mark-iii}
    published: [1.33, 0.72, 4.33, 0.48, 0.24, 1.61, 0.64, 0.41, 1.93]
  - name: pentax-q
    set: {camera: pentax-q}
    published: [1.36, 0.90, 4.06, 0.85, 0.45, 3.03, 0.61, 0.39, 1.82]
  - name: pentax-k-5
    set: {camera: pentax-k-5}
    published: [1.39, 0.83, 4.35, 1.56, 1.06, 4.81, 1.68, 1.13, 5.14]
  - name: nikon-d700
    set: {camera: nikon-d700}
    published: [1.40, 0.80, 4.59, 1.62, 1.07, 4.98, 1.05, 0.61, 3.42]
  - name: nokia-n900
    set: {camera: nokia-n900}
    published: [1.41, 1.01, 3.86, 0.60, 0.35, 1.90, 1.01, 0.58, 3.30]
  - name: nikon-d50
    set: {camera: nikon-d50}
    published: [1.43, 0.97, 4.45, 1.73, 1.14, 5.35, 0.99, 0.58, 3.16]
  - name: nikon-d3
    set: {camera: nikon-d3}
    published: [1.45, 0.84, 4.63, 1.60, 1.06, 4.92, 1.09, 0.65, 3.51]
  - name: nikon-d3x
    set: {camera: nikon-d3x}
    published: [1.46, 0.83, 4.76, 1.65, 1.11, 5.06, 0.95, 0.56, 3.07]
  - name: nikon-d200
    set: {camera: nikon-d200}
    published: [1.50, 0.91, 4.82, 1.66, 1.10, 5.12, 1.03, 0.59, 3.25]
  - name: nikon-d90
    set: {camera: nikon-d90}
    published: [1.54, 0.87, 5.05, 1.66, 1.11, 5.11, 1.06, 0.63, 3.41]
  - name: nikon-d5100
    set: {camera: nikon-d5100}
    published: [1.61, 0.91, 5.12, 1.59, 1.06, 4.89, 0.99, 0.58, 3.15]
  - name: canon-40d
    set: {camera: canon-40d}
    published: [1.65, 1.03, 4.92, 0.46, 0.25, 1.47, 1.03, 0.59, 3.45]
  - name: canon-5d-mark-ii
    set: {camera: canon-5d-mark-ii}
    published: [1.65, 1.03, 4.92, 0.46, 0.25, 1.47, 1.05, 0.62, 3.31]
    cause: The paper repeats the Canon 40D's linear and Luther numbers in this row.
  - name: nikon-d300s
    set: {camera: nikon-d300s}
    published: [1.70, 0.94, 5.48, 1.59, 1.06, 4.86, 1.15, 0.72, 3.59]
  - name: olympus-e-pl2
    set: {camera: olympus-e-pl2}
    published: [1.77, 1.15, 5.56, 1.33, 0.85, 4.15, 1.22, 0.70, 3.83]
  - name: nikon-d80
    set: {camera: nikon-d80}
    published: [1.91, 1.14, 6.19, 1.62, 1.07, 4.91, 1.03, 0.60, 3.31]
  - name: phase-one
    set: {camera: phase-one}
    published: [1.95, 1.18, 6.24, 0.74, 0.43, 2.37, 1.00, 0.55, 3.32]
  - name: canon-20d
    set: {camera: canon-20d}
    published: [2.01, 1.13, 6.60, 0.68, 0.43, 2.15, 0.85, 0.51, 2.76]
  - name: point-grey-grasshopper-50s5c
    set: {camera: point-grey-grasshopper-50s5c}
    published: [2.45, 1.74, 7.28, 1.43, 0.98, 4.38, 1.44, 0.87, 4.52]
  - name: hasselblad-h2
    set: {camera: hasselblad-h2}
    published: [2.65, 1.65, 8.45, 0.89, 0.57, 2.78, 1.61, 0.94, 5.13]
  - name: point-grey-grasshopper2-14s5c
    set: {camera: point-grey-grasshopper2-14s5c}
    published: [3.03, 2.07, 9.38, 1.60, 1.08, 4.90, 0.98, 0.57, 3.06]
mean:
  name: mean
  published: [1.60, 0.98, 4.96, 1.14, 0.74, 3.54, 0.98, 0.59, 3.11]
figures:
  - name: cciw-figure-2
    caption: Figure 2. Filters for the Canon 50D within two pairs of bounds.
    panels:
      - title: (a) 0 to 1
        draw: transmittance
        series:
          ALS: {set: {<<: *bilinear, camera: canon-50d}}
          ours: {set: {camera: canon-50d}}
      - title: (b) 0.5 to 1
        draw: transmittance
        series:
          ALS: {set: {<<: *bilinear, camera: canon-50d, filter.min: 0.5}}
          ours: {set: {camera: canon-50d, filter.min: 0.5}}
  - name: cciw-figure-3
    caption: Figure 3. Means over the 28 cameras, with one standard deviation.
    panels:
      - draw: means
        values:
          mean: delta_e_76.filtered.mean
          median: delta_e_76.filtered.median
          95 %: delta_e_76.filtered.p95
        series: {linear: *native, Luther: *luther, data: *data, ours: {}}
