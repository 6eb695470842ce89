"""What a column or array holds, told from its name."""

import re
from typing import NamedTuple

from . import units

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
ABAQUS_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")


class Meaning(NamedTuple):
    quantity: str  # stress, strain (total), elastic_strain or plastic_strain
    component: str | None = None
    engineering: bool | None = None  # of a shear strain; None where the name does not say
    unit: str | None = None


_SYMBOLS = {
    "stress": "s|si|sig|sigma|sigm|sief|tau|t|σ|τ|stress|stresses|cauchy|cauchystress|stresstensor",
    "strain": "e|le|ne|ep|eps|epsi|epsilon|ε|epto|eptt|g|gamma|γ|"
    "strain|tostrain|totalstrain|mechanicalstrain|straintensor",
    "elastic_strain": "ee|epel|elasticstrain",
    "plastic_strain": "pe|eppl|plasticstrain",
}
_ENGINEERING = re.compile("le|ne|ee|pe|epto|eptt|epel|eppl|g|gamma|γ")
_STRESS_WORDS = re.compile("stress|spannung|contrainte|tensi[oó]n|tensão|esfuerzo|sforzo|напряж|応力|应力|應力|응력")
_STRAIN_WORDS = re.compile("strain|dehnung|d[eé]forma|деформ|ひずみ|应变|應變|변형")
_NO_COMPONENT = re.compile(
    r"mises|[eé]quiv|vergleich|princ|haupt|intensi|tresca|max|min(?!al)|press|therm|creep|error|energy|deviat|back|initial|"
    r"residual|yield|相当|等效|主|эквив|главн"
)
_DIRECTION = r"[xyz]{1,2}|[123]{2}"
_PLASTIC_WORDS = re.compile("plast|塑性|пласт")
_ELASTIC_WORDS = re.compile("[eé]l[aá]st|弾性|弹性|упруг")
_ONLY_WITH_DIRECTION = ("t", "g", "tau", "si", "ep")  # alone, these are time, gravity and the like
_UNIT_IN_BRACKETS = re.compile(r"[(\[（]([^()\[\]]*)[)\]）]\s*$")
_UNIT_AS_SUFFIX = re.compile(r"(?:_|\s+in\s+|\s*/\s*|\s)([mkg]?pa|psi|ksi|mm)\s*$", re.I)
_DIRECTION_IN_FILE_NAME = re.compile(
    r"(?<![a-z])(?:s|sig|sigma|tau|e|epel|eppl|epto|stress|strain|normal|shear)?([xyz]{1,2})(?![a-z])"
    r"|(?<![a-z])[se]([123]{2})(?!\d)"
)
_ROLES = {
    "node": (
        r"(node|knoten|n(œ|oe)ud|nodo|n[oó]|grid|point)(label|id|number|no|num|nr|nummer|s)?|nid|id|label"
        r"|n[uú]m[eé]ro(de|del|du|do)?(n(œ|oe)ud|nodo|nó)|節点番号|节点编号|номерузла"
    ),
    "element": r"(element|elem)(label|id|number|no|nummer)?|eid",
    "point": r"int|intpt|pt|ip|integrationpoint",
    "instance": r"(part)?instance(name)?|part",
    "side": r"sectionpoint|face|layer|body|region",
    "step": r"(load)?step(name|number|no|id)?|schritt|loadcase|case",
    "frame": r"frame(number|no|id)?|increment|inc|substep|set|timestep",
    "time": r"t|(step|total)?time|zeit|temps|tiempo|tempo",
    "job": r"odbname",
}
_COORDINATE = re.compile(
    r"(?:coord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?)?([xyz])(?:coord(?:inate)?|pos(?:ition)?|loc(?:ation)?)?"
)
_DISPLACEMENT_WORDS = re.compile("d[eé]form|verform|displ|déplac|desplaz|変形|变形")


def component(token: str) -> str | None:
    """``xz`` for ``ZX`` or ``13``, and ``xx`` for ``X``."""
    letters = token.lower().translate(str.maketrans("123", "xyz"))
    if len(letters) == 1:
        letters += letters
    name = "".join(sorted(letters))
    return name if name in COMPONENTS else None


def split_unit(name: str) -> tuple[str, str]:
    """A name without its unit, and the unit, which may be empty."""
    unit = _UNIT_IN_BRACKETS.search(name) or _UNIT_AS_SUFFIX.search(name)
    if unit is None:
        return name.strip(), ""
    return name[: unit.start()].strip(), unit[1].strip()


def meaning(name: str) -> Meaning | None:
    """Understands ``S.S12``, ``S-S12``, ``SXY``, ``stress_xy``, ``SIXY``, ``Schubspannung XY (MPa)`` and the like."""
    text, unit = split_unit(name.lower())
    if re.fullmatch(_DIRECTION, unit):  # as in "Stress (XY)"
        text = f"{text} {unit}"
        unit = ""
    text = re.sub(r"^([a-z]+)[.:\-]\s*(?=\1[123]{2}$)", "", text)  # S.S12 is S12
    return _meaning_of_symbol(text, unit) or _meaning_of_words(text, unit)


def _meaning_of_symbol(text: str, unit: str) -> Meaning | None:
    match = re.fullmatch(rf"([a-zα-ω_ ]*?)[_ .:\-]*({_DIRECTION})?", text)
    if match is None:
        return None
    symbol = re.sub("[_ ]", "", match[1])
    direction = match[2] or ""
    along = component(direction)
    if not symbol and along and len(direction) == 2:
        return Meaning("stress", along, None, unit or None)
    if not along and symbol in _ONLY_WITH_DIRECTION:
        return None
    is_abaqus_strain = symbol == "e" and direction.isdigit()
    engineering = True if is_abaqus_strain or _ENGINEERING.fullmatch(symbol) else None
    for quantity, pattern in _SYMBOLS.items():
        if re.fullmatch(pattern, symbol):
            return Meaning(quantity, along, engineering, unit or None)
    return None


def _meaning_of_words(text: str, unit: str) -> Meaning | None:
    if _NO_COMPONENT.search(text):
        return None
    along = _only_component(re.findall(rf"(?<![a-z0-9])(?:{_DIRECTION})(?![a-z0-9])", text))
    if units.known(unit, units.STRESS) or _STRESS_WORDS.search(text):
        return Meaning("stress", along, None, unit or None)
    is_ratio = "/" in unit
    has_strain_unit = is_ratio and units.strain_factor(unit)
    has_strain_name = _STRAIN_WORDS.search(text) and not units.known(unit, units.LENGTH)
    if has_strain_unit or has_strain_name:
        engineering = True if is_ratio else None  # Workbench writes mm/mm
        return Meaning(_kind_of_strain(text), along, engineering, unit or None)
    return None


def _kind_of_strain(text: str) -> str:
    if _PLASTIC_WORDS.search(text):
        return "plastic_strain"
    if _ELASTIC_WORDS.search(text):
        return "elastic_strain"
    return "strain"


def _only_component(directions: list[str]) -> str | None:
    components = {component(direction) for direction in directions}
    return components.pop() if len(components) == 1 else None


def component_in_file_name(stem: str) -> str | None:
    """The one direction that a name such as ``sxy_3`` or ``Normal Stress X`` spells out."""
    return _only_component([letters or digits for letters, digits in _DIRECTION_IN_FILE_NAME.findall(stem.lower())])


def role(name: str) -> str | None:
    """For columns that say where and when: node, element, point, instance, side, step, frame, time, job, x, y or z."""
    text, unit = split_unit(name.lower())
    joined = re.sub(r"[\W_]", "", text)
    for candidate, pattern in _ROLES.items():
        if re.fullmatch(pattern, joined):
            return candidate
    axis = _COORDINATE.fullmatch(joined)
    if axis is None and units.known(unit, units.LENGTH) and not _DISPLACEMENT_WORDS.search(text):
        axis = re.search(r"(?<![a-z])([xyz])(?![a-z])", text)
    return axis[1] if axis else None
