"""Which fleets to plan on which days, from what has been planned so far. It needs no Django."""
