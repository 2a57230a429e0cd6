"""What a replica runs on: caches, worker threads and processes, and open streams."""
