"""What needs a dispatcher. An alert is worked out afresh, so it ends when its cause does."""
