"""The pages that list and edit tanks."""
