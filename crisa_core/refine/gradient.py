"""The base of a model with too many variables for a Jacobian. It descends by L-BFGS, on the same penalty."""

from abc import abstractmethod

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import RealArray
from .model import Model, Stage

_MEMORY = 20
# The pace of a descent is its gain over so many steps, and it may yet gain this multiple of that.
_PACE_STEPS = 25
_HOPE = 4.0


class GradientModel(Model):
    near = 0.0

    @abstractmethod
    def add_adjoint(self, gradient: RealArray) -> None:
        """Adds what the last penalty told it through `adjoint`."""

    def value_and_gradient(self, x: RealArray) -> tuple[float, RealArray]:
        value, gradient = self.penalty(x).gradient()
        self.add_adjoint(gradient)
        self.evaluations += 1
        return value, gradient

    def descend(self, stage: Stage, least_gain: float = -np.inf) -> float:
        start = self.x
        cost = self.cost
        losses = list[float]()

        def loss(steps: RealArray) -> tuple[float, RealArray]:
            value, gradient = self.value_and_gradient(x := start + steps * self.scale)
            return value / stage.reward + float(cost @ x), (gradient / stage.reward + cost) * self.scale

        def watch(intermediate_result: "scipy.optimize.OptimizeResult") -> None:
            losses.append(intermediate_result.fun)
            pace = losses[-1 - _PACE_STEPS] - losses[-1] if len(losses) > _PACE_STEPS else np.inf
            if pace < stage.tolerance or _HOPE * pace - losses[-1] < least_gain:
                raise StopIteration

        options = {"maxfun": stage.evaluations, "maxcor": _MEMORY, "ftol": 0, "gtol": 0, "maxls": 30}
        found = scipy.optimize.minimize(
            loss, np.zeros(len(start)), jac=True, method="L-BFGS-B", callback=watch, options=options
        )
        self.x = start + found.x * self.scale
        return -float(found.fun)
