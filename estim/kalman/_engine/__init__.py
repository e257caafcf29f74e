"""What runs a whole record for `kalman_filter` and the smoothers."""
