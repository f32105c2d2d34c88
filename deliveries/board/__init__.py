"""Today as a live board, and the dispatcher's pages for what happened."""
