"""Sample data: the paper's case, and an invented company. Loading it again changes nothing."""
