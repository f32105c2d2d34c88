"""The only ways in to Numba and HiGHS."""
