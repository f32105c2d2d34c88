"""Plans a day of fuel deliveries: a Problem in, a Plan out. Imports nothing from Django."""
