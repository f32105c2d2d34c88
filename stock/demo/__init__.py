"""The invented company's tanks, with readings that agree with its deliveries."""
