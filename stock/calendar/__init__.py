"""The pages for holidays' changes in sales, and for days off."""
