"""What the controller listens to."""
