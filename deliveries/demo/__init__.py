"""The invented company on the road: its drivers, its past deliveries, and a day under way."""
