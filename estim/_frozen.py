"""What keeps a model or a result read-only when it is copied or pickled."""

from typing import Any

import numpy as np


class ReadOnly:
    """A base for frozen dataclasses with read-only arrays, which NumPy's copies make writeable."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if isinstance(value, np.ndarray):
                value = value.view()  # a shallow copy shares its arrays with the original
                value.flags.writeable = False
            object.__setattr__(self, name, value)
