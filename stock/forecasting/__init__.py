"""From a tank's readings and deliveries to its coming levels, with no Django.

Volumes are litres. Times are minutes on the company's clocks since 1 January 1970: see `minutes`.
"""
