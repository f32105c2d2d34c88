"""From the tanks' coming levels to a day's orders, with no Django."""
