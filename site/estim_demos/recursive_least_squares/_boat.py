"""A boat whose position is known to 3 m east and 2 m north, with correlated errors."""

import numpy as np

P = np.array([[9.0, 4.8], [4.8, 4.0]])
