"""Stock for drivers: which tanks a drop goes into, and their dips."""
