"""The graphs of nodes, and the two ways to start them."""
