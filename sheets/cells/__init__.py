"""The types that a column can have. Each reads a cell in the light of its whole column."""
