"""Plan jobs, from the request to the stored plan."""
