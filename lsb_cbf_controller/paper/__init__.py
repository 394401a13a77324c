"""The method as Liu, Huang and Belta print it. Nothing in the core imports this."""
