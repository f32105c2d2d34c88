"""The stock file, and what `tankroute propose` and `tankroute forecast` make of it."""
