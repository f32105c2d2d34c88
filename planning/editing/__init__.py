"""Changes to stored plans: moves, undo, locks, copies and replans."""
