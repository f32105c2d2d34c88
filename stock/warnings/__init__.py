"""Run-outs and litres that will not fit, for plans and for Today. Nothing here writes."""
