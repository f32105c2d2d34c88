"""What deliveries have cost. Only approved plans count, so a replanned day counts once."""
