"""One file a format. Each returns what a file holds, as it is written."""
