title: Smooth and bounded filters (Finlayson and Zhu 2021, Table II)
about: >
  Canon 40D, at least 20 % at every wavelength. DATA_1s is the best of 100 ALS steps from a flat
  0.4, and DATA_Luther the best of 30,000 from the Luther filter. DATA_Sampling is Algorithm 3 with
  20,000 seeds and up to 10 ALS steps from each.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 90 %, value: delta_e_76.filtered.p90}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: 99 %, value: delta_e_76.filtered.p99}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
rows:
  - name: NAT
    paper: {command: evaluate}
    published: [1.72, 1.03, 3.68, 5.12, 12.94, 28.39]
  - name: free DATA_1s
    set: &free {filter: {min: 0.2}}
    paper: {set: &flat {solver: {method: als, start: 0.4, iterations: 100}}}
    published: [0.69, 0.42, 1.47, 2.11, 4.69, 19.48]
  - name: free DATA_Luther
    set: *free
    paper: {set: &luther {solver: {method: als, start: luther, iterations: 30000}}}
    published: [0.58, 0.38, 1.36, 1.80, 2.77, 5.75]
    cause: &stopping The paper does not say when it stops ALS, and the filter goes on changing for thousands of steps.
  - name: 6 cosines DATA_1s
    set: &six {filter: {basis: cosine, size: 6, min: 0.2}}
    paper: {set: *flat}
    published: [0.81, 0.49, 1.80, 2.54, 5.21, 18.85]
  - name: 6 cosines DATA_Luther
    set: *six
    paper: {set: *luther}
    published: [0.94, 0.54, 2.03, 2.84, 7.00, 21.14]
    cause: *stopping
  - name: 6 cosines DATA_Sampling
    set: *six
    paper: &sampled {command: sample, set: &squares {objective: xyz}}
    published: [0.59, 0.35, 1.30, 1.83, 3.77, 14.19]
    cause: &draws The filter is the best of 20,000 random starts, and the paper gives neither its draws nor its number of ALS steps.
  - name: 8 cosines DATA_1s
    set: &eight {filter: {basis: cosine, size: 8, min: 0.2}}
    paper: {set: *flat}
    published: [0.71, 0.38, 1.60, 2.38, 5.42, 19.25]
  - name: 8 cosines DATA_Luther
    set: *eight
    paper: {set: *luther}
    published: [0.62, 0.38, 1.41, 2.01, 3.47, 9.52]
    cause: *stopping
  - name: 8 cosines DATA_Sampling
    set: *eight
    paper: *sampled
    published: [0.45, 0.25, 1.02, 1.41, 3.10, 10.63]
    cause: *draws
figures:
  - name: tip-figure-5
    caption: >
      Figure 5. The filters of this table. The paper's caption names the Canon 5D Mark II, but its
      text and its table name the 40D.
    panels:
      - title: (a) free
        draw: transmittance
        series:
          DATA_1s: {set: {<<: [*free, *flat]}}
          DATA_Luther: {set: {<<: [*free, *luther]}}
          ours: {set: *free}
      - title: (b) 6 cosines
        draw: transmittance
        series:
          DATA_1s: {set: {<<: [*six, *flat]}}
          DATA_Luther: {set: {<<: [*six, *luther]}}
          ours: {set: *six}
          DATA_Sampling: {command: sample, set: {<<: [*six, *squares]}}
      - title: (c) 8 cosines
        draw: transmittance
        series:
          DATA_1s: {set: {<<: [*eight, *flat]}}
          DATA_Luther: {set: {<<: [*eight, *luther]}}
          ours: {set: *eight}
          DATA_Sampling: {command: sample, set: {<<: [*eight, *squares]}}
