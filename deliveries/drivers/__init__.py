"""The pages of drivers as records, and their spreadsheets."""
