"""Configs: their models, and how YAML and --set become one."""
