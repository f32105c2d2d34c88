"""Planned against delivered: litres, punctuality, failures, run-outs and unloading times."""
