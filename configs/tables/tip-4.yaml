title: A filter against higher-order corrections (Finlayson and Zhu 2021, Table IV)
about: >
  Canon 40D. In the five rows of corrections the paper uses no filter, and our column shows the
  same correction behind our filter of 8 cosines and min 20 %.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: mean, value: delta_e_76.filtered.mean}
  - {name: median, value: delta_e_76.filtered.median}
  - {name: 90 %, value: delta_e_76.filtered.p90}
  - {name: 95 %, value: delta_e_76.filtered.p95}
  - {name: 99 %, value: delta_e_76.filtered.p99}
  - {name: max, value: delta_e_76.filtered.max, drift: 0.05}
rows:
  - name: PCC2
    paper: {command: evaluate, set: {correction: pcc2}}
    ours: {set: &smooth {filter: {basis: cosine, size: 8, min: 0.2}}, score: {correction: pcc2}}
    published: [1.40, 0.89, 3.07, 4.19, 7.93, 18.73]
  - name: PCC3
    paper: {command: evaluate, set: {correction: pcc3}}
    ours: {set: *smooth, score: {correction: pcc3}}
    published: [1.25, 0.83, 2.63, 3.48, 6.32, 31.38]
  - name: RPCC2
    paper: {command: evaluate, set: {correction: rpcc2}}
    ours: {set: *smooth, score: {correction: rpcc2}}
    published: [1.30, 0.80, 2.73, 3.81, 7.45, 22.94]
  - name: RPCC3
    paper: {command: evaluate, set: {correction: rpcc3}}
    ours: {set: *smooth, score: {correction: rpcc3}}
    published: [1.16, 0.72, 2.66, 3.54, 5.53, 15.39]
  - name: NHPPCC
    paper: {command: evaluate, set: {correction: nhppcc}}
    ours: {set: *smooth, score: {correction: nhppcc}}
    published: [1.30, 0.79, 2.79, 4.01, 7.33, 27.00]
    cause: The paper does not say where the borders of its cones lie; ours come from a local search.
  - name: filter, min 40 %
    set: {filter: {basis: cosine, size: 8, min: 0.4}}
    paper: &sampled {command: sample, set: {objective: xyz}}
    published: [0.75, 0.44, 1.69, 2.44, 4.87, 16.11]
    cause: &draws The filter is the best of 20,000 random starts, and the paper gives neither its draws nor its number of ALS steps.
  - name: filter, min 20 %
    set: {filter: {basis: cosine, size: 8, min: 0.2}}
    paper: *sampled
    published: [0.45, 0.25, 1.02, 1.41, 3.10, 10.63]
    cause: *draws
