"""Experiments: a validated config in, a result out. Nothing here prints or writes."""
