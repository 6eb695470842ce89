"""Critical-plane fatigue maps from finite-element results."""

from .analysis import analyse
from .criteria import criterion
from .criteria.base import PlaneCriterion
from .criteria.strain import PlaneLifeCriterion
from .errors import FatigueWarning, InputError
from .loading.superposition import duty_cycle, superpose
from .materials.library import load_material
from .materials.material import Material
from .model import Model
from .reading import read
from .results.result import Result
from .results.vtu import load
from .version import __version__

__all__ = [
    "FatigueWarning",
    "InputError",
    "Material",
    "Model",
    "PlaneCriterion",
    "PlaneLifeCriterion",
    "Result",
    "__version__",
    "analyse",
    "criterion",
    "duty_cycle",
    "load",
    "load_material",
    "read",
    "superpose",
]
