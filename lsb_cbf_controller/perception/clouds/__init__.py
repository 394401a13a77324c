"""What depth cameras and 3D lidars show."""
