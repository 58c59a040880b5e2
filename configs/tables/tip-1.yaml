title: Luther and data-driven filters (Finlayson and Zhu 2021, Table I)
about: >
  Canon 40D, with no bounds on the filter. LUTH is Algorithm 1. DATA is Algorithm 2 from the
  Luther filter: the iterate of least ΔE among 5,000.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 90 %, value: delta_e_76.filtered.p90}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: 99 %, value: delta_e_76.filtered.p99}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
rows:
  - name: D65 NAT
    set: {illuminants: D65}
    paper: &native {command: evaluate}
    published: [1.65, 1.03, 3.55, 4.94, 11.23, 19.29]
  - name: D65 LUTH
    set: {illuminants: D65}
    paper: &luther {command: solve-luther, set: {solver: {method: als, start: identity}}}
    published: [0.46, 0.25, 1.09, 1.45, 3.49, 5.90]
  - name: D65 DATA
    set: {illuminants: D65}
    paper: &data {set: {solver: {method: als, start: luther, iterations: 5000}}}
    published: [0.38, 0.20, 0.93, 1.25, 2.45, 4.62]
    cause: &stopping The paper does not say when it stops ALS, and the filter goes on changing for thousands of steps.
  - name: A NAT
    set: {illuminants: A}
    paper: *native
    published: [2.30, 1.44, 4.65, 6.17, 16.96, 26.41]
  - name: A LUTH
    set: {illuminants: A}
    paper: *luther
    published: [0.64, 0.40, 1.33, 1.84, 4.75, 8.19]
  - name: A DATA
    set: {illuminants: A}
    paper: *data
    published: [0.44, 0.26, 1.02, 1.41, 2.81, 4.31]
    cause: *stopping
  - name: 102 lights NAT
    paper: *native
    published: [1.72, 1.02, 3.68, 5.12, 12.94, 28.39]
  - name: 102 lights LUTH
    paper: *luther
    published: [0.53, 0.30, 1.15, 1.65, 4.11, 6.83]
    cause: The cause is not known; the same filter gives the published means under D65 and A.
  - name: 102 lights DATA
    paper: *data
    published: [0.41, 0.21, 0.96, 1.32, 2.78, 6.78]
    cause: *stopping
figures:
  - name: tip-figure-1
    caption: Figure 1. The Canon 40D against the observer, without and with its Luther filter.
    panels:
      - {title: (b) CIE 1931 observer, draw: observer, series: &one {Luther: *luther}}
      - {title: (c) Canon 40D, draw: camera, series: *one}
      - {title: (d) Best fit without the filter, draw: native, series: *one}
      - {title: (e) Luther filter, draw: transmittance, series: *one}
      - {title: (f) Best fit with the filter, draw: filtered, series: *one}
  - name: tip-figure-3
    caption: Figure 3. Vora-Values of the 28 cameras. The published means are 0.918 and 0.961.
    panels:
      - draw: cameras
        values: {Vora-Value: vora_value.filtered}
        series: {NAT: *native, LUTH: *luther}
  - name: tip-figure-4
    caption: Figure 4. Errors of the 28 cameras, with our default method added.
    panels:
      - title: (a)
        draw: cameras
        values: {Mean ΔE*ab: delta_e_76.filtered.mean}
        series: &methods {NAT: *native, LUTH: *luther, DATA: *data, ours: {}}
      - title: (b)
        draw: cameras
        values: {95th percentile of ΔE*ab: delta_e_76.filtered.p95}
        series: *methods
