"""The local stress and plastic strain that an elastic stress gives at a notch, on the first loading."""

from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import LAYERS

from ..materials.curves import cyclic_constants
from ..materials.material import Material, Values

FIRST_PLASTIC_STRAIN = 1e-6
"""Less than this counts as none."""

PROOF_STRAIN = 0.002
NEWTON_STEPS = 4


@dataclass(frozen=True)
class NotchCurve:
    """L² = σ² + C·σ·εp on the cyclic curve εp = (σ/K′)^(1/n′), where L is the elastic stress.

    C is E for Neuber's rule, and 2E/(1 + n′) for the equivalent strain energy density (Molski and Glinka).
    """

    strength: Values
    exponent: Values
    plastic_weight: Values

    @classmethod
    def of(cls, material: Material, rule: str) -> "NotchCurve":
        modulus = material.need("youngs_modulus", "plasticity")
        strength, exponent = cyclic_constants(material)
        return cls(strength, exponent, modulus if rule == "neuber" else 2 * modulus / (1 + exponent))

    @property
    def elastic_limit(self) -> Values:
        return self.strength * FIRST_PLASTIC_STRAIN**self.exponent

    @property
    def cyclic_yield(self) -> Values:
        return self.strength * PROOF_STRAIN**self.exponent

    def plastic_strain(self, stress: Values) -> Values:
        return (stress / self.strength) ** (1 / self.exponent)

    def elastic_stress(self, stress: Values) -> Values:
        return np.sqrt(stress**2 + self.plastic_weight * stress * self.plastic_strain(stress))

    def local_stress(self, elastic: Values) -> Values:
        """Newton's method in logarithms. Either term alone gives too high a start, from which it cannot overshoot."""
        power = 1 + 1 / self.exponent
        plastic_alone = self.strength * (elastic**2 / (self.plastic_weight * self.strength)) ** (1 / power)
        stress = np.minimum(elastic, plastic_alone)
        for _ in range(NEWTON_STEPS):
            elastic_term = stress**2
            plastic_term = self.plastic_weight * stress * self.plastic_strain(stress)
            both = elastic_term + plastic_term
            stress = stress * (elastic**2 / both) ** (both / (2 * elastic_term + power * plastic_term))
        return stress

    def layers(self, peak: np.ndarray) -> np.ndarray:
        """``(nodes, 3, LAYERS)``: radii, and the weights that give the change of stress and the plastic strain.

        They join points of the curve by straight lines, from the elastic limit up to each node's own elastic peak.
        """
        highest = np.maximum(self.local_stress(np.maximum(peak, self.elastic_limit)), 1.01 * self.elastic_limit)
        stress = np.linspace(np.broadcast_to(self.elastic_limit, peak.shape), highest, LAYERS + 1)
        plastic = np.array(self.plastic_strain(stress))
        plastic[0] = 0
        elastic = np.sqrt(stress**2 + self.plastic_weight * stress * plastic)
        widths = np.diff(elastic, axis=0)
        stress_weights = np.diff(np.diff(stress, axis=0) / widths, axis=0, prepend=1)
        strain_weights = np.diff(np.diff(plastic, axis=0) / widths, axis=0, prepend=0)
        return np.stack([elastic[:-1].T, stress_weights.T, strain_weights.T], axis=1)
