"""The commands: read flags, run one experiment, and hand its result to `output`.

Their modules import the rest of the package only when they run, so that `--help` is quick.
"""
