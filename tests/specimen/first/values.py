"""The specimen's numbers."""

third = 1 / 3
tiny = -2.5e-7
