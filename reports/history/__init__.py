"""What was planned, beside what was delivered. A replanned day counts once."""
