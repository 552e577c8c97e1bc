"""Speed and memory, measured beside other libraries. Run it with `make bench`."""
