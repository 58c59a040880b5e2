"""Sizes past which input is refused. All are far above real use; docs/input.md lists them."""

FILE_BYTES = 100_000_000
CONFIG_BYTES = 1_000_000
CONFIG_NODES = 100_000  # with every YAML alias expanded
NESTING = 32  # of YAML and JSON
GRID_WAVELENGTHS = 1_001
SAMPLES = 20_000_000  # surfaces × lights
SEEDS = 1_000_000
