"""Turn a config into checked arrays, and reopen the data behind a result."""
