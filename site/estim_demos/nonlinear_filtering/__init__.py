"""Demos for the chapter on nonlinear filtering."""
