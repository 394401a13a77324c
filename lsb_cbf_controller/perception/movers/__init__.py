"""What moves: found in the scans and followed, or given by the user's own tracker."""
