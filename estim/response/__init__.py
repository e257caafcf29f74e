"""Impulse responses, test signals and excitation."""

from estim.response.filters import transfer
from estim.response.signals import excitation_order, maximum_length_sequence

__all__ = ["excitation_order", "maximum_length_sequence", "transfer"]
