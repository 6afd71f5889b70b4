"""How far a search keeps the pattern from its bounds against errors, corrected by its own Monte Carlo trials."""

import numpy as np

from ..model import Errors

# The search aims at this share of the failures that are allowed, since the lower end of the verdict's interval decides.
_AIM = 0.55
# With more than this share of them, a layout is not worth a verdict.
_HOPELESS = 0.85
_BACK_OFF_RANGE = 0.5, 5.0
_LEAST_SHARE_OF_AIM = 0.1
_GAIN = 0.6  # the share of a measured correction that is applied
# Trials that have no search to correct them take these shares of the usual back-off in turn.
BACK_OFFS_TO_TRY = 1.0, 1.25, 0.75


def is_worth_a_verdict(errors: Errors, failed_share: float) -> bool:
    """Whether a layout might have the yield, when this share of a trial's own trials failed."""
    return failed_share <= _HOPELESS * (1 - errors.yield_percent / 100)


def corrected_back_off(back_off: float, failed_shares: list[float], errors: Errors) -> float:
    """Failures fall about as exp(-guard²)."""
    aim = _AIM * (1 - errors.yield_percent / 100)
    rates = -np.log(1 - np.clip(failed_shares, _LEAST_SHARE_OF_AIM * aim, 0.99))
    change = _GAIN * float(np.median(np.log(rates / -np.log(1 - aim))))
    return float(np.sqrt(np.clip(back_off**2 + change, *np.square(_BACK_OFF_RANGE))))
