"""The value of a criterion at which utilisation is 1."""

from ..criteria.base import Criterion, LifeCriterion
from ..materials.material import Material, Values
from ..settings import Settings

DEFAULT_DESIGN_LIFE = 1e6


def limit_of(criterion: Criterion, material: Material, settings: Settings) -> Values:
    if isinstance(criterion, LifeCriterion):
        return criterion.life_curve(material).parameter(settings.design_life or DEFAULT_DESIGN_LIFE)
    return criterion.limit(material)
