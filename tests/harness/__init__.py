"""What the end-to-end tests and the benchmark share. Everything runs on loopback, on invented data."""
