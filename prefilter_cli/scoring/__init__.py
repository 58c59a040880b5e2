"""Turn a curve into its summary, tables and warnings."""
