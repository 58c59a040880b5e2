title: Three solvers for the Vora-Value (Zhu and Finlayson 2020)
about: >
  Canon 40D, from a flat filter. The constrained filter has 8 cosines and min 20 %. These have not
  been compared with the paper's own values. Our column minimises ΔE, not the Vora-Value.
set: {camera: canon-40d, reflectances: sfu-1995, illuminants: sfu-102}
columns:
  - {name: iterations, value: solver.iterations, digits: 0, drift: 0.5}
  - {name: Vora-Value, value: vora_value.filtered, digits: 4, drift: 0.002}
  - {name: mean ΔE, value: delta_e_76.filtered.mean, digits: 3}
rows:
  - name: free, ALS
    paper: &als {command: solve-vora, set: {solver.method: als}}
  - name: free, gradient
    paper: &gradient {command: solve-vora, set: {solver.method: gradient}}
  - name: free, Newton
    paper: &newton {command: solve-vora, set: {solver.method: newton}}
  - name: free, Newton with α = 0.001
    paper: {command: solve-vora, set: {solver: {method: newton, alpha: 1e-3}}}
  - name: constrained, ALS
    set: &smooth {filter: {basis: cosine, size: 8, min: 0.2}}
    paper: *als
  - name: constrained, gradient
    set: *smooth
    paper: *gradient
  - name: constrained, Newton
    set: *smooth
    paper: *newton
figures:
  - name: sensors-convergence
    caption: The Vora-Value at each iteration.
    panels:
      - title: free
        draw: convergence
        series: {ALS: *als, gradient: *gradient, Newton: *newton}
      - title: constrained
        draw: convergence
        series:
          ALS: {command: solve-vora, set: {<<: *smooth, solver.method: als}}
          gradient: {command: solve-vora, set: {<<: *smooth, solver.method: gradient}}
          Newton: {command: solve-vora, set: {<<: *smooth, solver.method: newton}}
