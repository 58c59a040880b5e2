"""Sizes past which input is refused. All are far above real use."""

FILE_BYTES = 100_000_000
CONFIG_BYTES = 1_000_000
CONFIG_NODES = 100_000  # with every YAML alias expanded
NESTING = 32  # of YAML and JSON
GRID_WAVELENGTHS = 1_001
SAMPLES = 20_000_000  # surfaces × lights
SEEDS = 1_000_000
SEEDS_IN_MANY_TERMS = 100_000  # where finding each one's neighbour takes quadratic time
DATA_LINES = 1_000_000  # lines of text, rows of a sheet, JSON containers or XML elements
DATA_CELLS = 25_000_000  # rows × the widest row
REFERENCE_COLOURS = 10_000  # in a chart's reference that has no spectra
DATA_TABLES = 50_000  # in one file, each with its own wavelengths
XLSX_UNPACKED_BYTES = 200_000_000
UNPACKED_BYTES = 200_000_000  # of a compressed .mat file
SOURCES = 1_000  # named in one config
LIGHT_VALUES = 5_000_000  # lights × grid wavelengths
SURFACE_VALUES = 50_000_000  # surfaces × grid wavelengths
FOLDS = 100
SWEEP_POINTS = 10_000
SEED_TERMS = 64  # in the basis that `sample` searches
XLSX_ELEMENTS = 10_000_000  # of XML, about two for each cell
LISTED_SURFACES = 10_000  # in a result's table of them; of more, the worst are listed
STOCK_FILTERS = 5_000
KEPT_BYTES = 10_000_000  # of a user's inputs, copied into one result; the rest stay where they are
KEPT_BYTES_A_POINT = 300_000  # likewise, into each point of a sweep
