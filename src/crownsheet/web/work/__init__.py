"""What runs in a worker process: the verbs, and their results as the page needs them."""
