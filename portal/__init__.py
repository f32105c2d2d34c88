"""What every page is built from: formats, form fields, list and edit pages, admin bases."""
