"""Demos of the chapter on the Kalman filter."""
