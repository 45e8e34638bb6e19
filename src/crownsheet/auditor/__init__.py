"""Tables to findings. Knows no one method."""
