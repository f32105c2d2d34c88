"""How large a problem may be. Each limit is well above real use."""

MAX_ORDERS = 4_000
MAX_SITES = 4_200  # depots and stations together
MAX_TANKERS = 4_000
MAX_COMPARTMENTS = 12  # on one tanker
MAX_PRODUCTS = 24
MAX_TRIPS = 100  # by one tanker
MAX_WINDOWS = 50  # of one order or depot
MAX_BREAKS = 1_000  # on one trip
MAX_CLOCK_CHANGES = 10
LEAST_SPELL = 1  # minutes of driving or duty that a rule may allow between breaks
MAX_FILE_BYTES = 256 * 2**20
MAX_LITRES = 10_000_000  # in one compartment or order line
MAX_FIGURE = 1_000_000_000  # any cost, distance, time or weight
MAX_TEXT = 1_000  # characters in an id or a name
