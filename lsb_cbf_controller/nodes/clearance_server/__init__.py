"""The clearance server node."""
