"""A what-if's baseline against its changed days: the figures, and what they come to in words."""
