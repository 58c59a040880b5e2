"""Try a new objective, and compare it with mean ΔE on surfaces that neither has seen."""

import numpy as np

import prefilter_cli as prefilter

config = {
    "illuminants": ["D65", "A", "FL11"],
    "filter": {"basis": "cosine", "size": 8, "min": 0.2},
    "test": {"holdout": 0.5},
}
problem = prefilter.load_problem(config)  # its surfaces are the training half


def worst_colours(transmittance):
    """A fourth-power mean of ΔE, which the largest errors dominate."""
    return np.mean(problem.delta_e(transmittance) ** 4) ** 0.25


results = {
    "mean ΔE": prefilter.solve_data(config),
    "worst colours": prefilter.solve_data(config, objective=worst_colours),
}

print(f"{'objective':<14}{'mean':>6}{'99 %':>6}{'max':>6}{'stops':>7}")
for name, result in results.items():
    unseen = result.summary["test"]["delta_e_76"]["filtered"]
    stops = np.mean(result.summary["transmittance"]["channel_stops"])
    print(f"{name:<14}{unseen['mean']:6.2f}{unseen['p99']:6.2f}{unseen['max']:6.2f}{stops:7.1f}")

prefilter.save_result(results["worst colours"], "results/own-objective")
