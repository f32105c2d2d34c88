"""Clears away drafts, old or discarded, and the snapshots of old jobs that have no plan."""
