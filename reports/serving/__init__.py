"""Cost to serve: what each station costs, against what is usual for its depot, and why."""
