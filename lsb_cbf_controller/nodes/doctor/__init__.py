"""Listens to a live graph, publishes nothing, and says what would keep the controller from driving in it."""
