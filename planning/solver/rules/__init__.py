"""The rules of a day, in plain Python: pages use them as they are, and kernels compile them."""
