"""The typed result, and its folder on disk."""
