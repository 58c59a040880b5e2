"""The solver core: objectives, filter models and solvers. Arrays only."""
