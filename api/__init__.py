"""The REST API, on the same services and scoping as the pages."""
