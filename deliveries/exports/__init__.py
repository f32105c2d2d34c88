"""What happened over a range of dates, as CSV and XLSX."""
