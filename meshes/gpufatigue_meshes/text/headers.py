"""What a column or array holds, told from its name."""

import re
from typing import NamedTuple

from . import hardness, units

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
ABAQUS_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")


class Meaning(NamedTuple):
    quantity: str  # a key of _SYMBOLS, where "strain" is total strain, or one of COMPANIONS
    component: str | None = None
    engineering: bool | None = None  # of a shear strain; None where the name does not say
    unit: str | None = None
    lagrangian: bool = False  # in the axes of the undeformed mesh, however far the part turns


COMPANIONS = ("displacement", "equivalent_plastic_strain")
"""Results that are no tensors, but show how the tensors are to be understood."""


_SYMBOLS = {
    "stress": "s|si|sig|sigma|sigm|sief|tau|t|σ|τ|stress|stresses|cauchy|cauchystress|stresstensor",
    "strain": "e|le|ne|ep|eps|epsi|epsilon|ε|eptt|g|gamma|γ|strain|tostrain|totalstrain|straintensor",
    "mechanical_strain": "me|epto|epme|mestrain|mechanicalstrain",
    "thermal_strain": "the|epth|thstrain|thermalstrain",
    "elastic_strain": "ee|epel|elasticstrain",
    "plastic_strain": "pe|eppl|plasticstrain",
}
_ENGINEERING = re.compile("le|ne|ee|pe|the|epth|epto|eptt|epel|eppl|g|gamma|γ")
_STRESS_WORDS = re.compile("stress|spannung|contrainte|tensi[oó]n|tensão|esfuerzo|sforzo|напряж|応力|应力|應力|응력")
_STRAIN_WORDS = re.compile("strain|dehnung|d[eé]forma|деформ|ひずみ|应变|應變|변형")
_NO_COMPONENT = re.compile(
    r"mises|[eé]quiv|vergleich|princ|haupt|intensi|tresca|max|min(?!al)|press|creep|error|energy|deviat|back|initial|"
    r"residual|yield|相当|等效|主|эквив|главн"
)
_DIRECTION = r"[xyz]{1,2}|[123]{2}"
_PLASTIC_WORDS = re.compile("plast|塑性|пласт")
_ELASTIC_WORDS = re.compile("[eé]l[aá]st|弾性|弹性|упруг")
_ONLY_WITH_DIRECTION = ("t", "g", "tau", "si", "ep", "me", "the")  # alone, these are time, gravity and the like
_UNIT_IN_BRACKETS = re.compile(r"[(\[（]([^()\[\]]*)[)\]）]\s*$")
_UNIT_AS_SUFFIX = re.compile(
    rf"(?:_|\s+in\s+|\s*/\s*|,?\s)([mkg]?pa|[кмг]па|psi|ksi|n/mm\^?[2²]|mm|[uµμ]m|"
    rf"%|pct|[µμ]ε|microstrain|deg|rad|{hardness.SCALE})\s*$",
    re.I,
)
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
    "mode": r"mode(shape)?(number|no)?|freq(uency|uenz)?",
}
_COORDINATE = re.compile(
    r"(?:coord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?)?([xyz])(?:coord(?:inate)?|pos(?:ition)?|loc(?:ation)?)?"
)
_DISPLACEMENT = re.compile(r"(?:u|uu|disp|displ|displacements?|depl|verschiebung)([xyz123])?")
_EQUIVALENT_PLASTIC = re.compile(r"(?:pe)?(?:peeq|pemag)|eqps|epeq|(?:eq|equiv|equivalent|eff|effective)plasticstrain")
_LAGRANGIAN_WORDS = re.compile("green|lagrang|pk2|(second|2nd).?piola")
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
    if hardness.is_scale(name.strip()):
        return "hardness", name.strip()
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
    named = _meaning_of_symbol(text, unit) or _meaning_of_words(text, unit)
    return named._replace(lagrangian=True) if named and _LAGRANGIAN_WORDS.search(text) else named


def companion(name: str) -> Meaning | None:
    """A displacement such as ``U.U1``, ``disp_x`` or ``U``, or an equivalent plastic strain."""
    text, unit = split_unit(name.lower())
    joined = re.sub(r"[\W_]", "", text)
    if displacement := _DISPLACEMENT.fullmatch(joined):
        axis = (displacement[1] or "").translate(str.maketrans("123", "xyz"))
        return Meaning("displacement", axis or None, unit=unit or None)
    if _EQUIVALENT_PLASTIC.fullmatch(joined):
        return Meaning("equivalent_plastic_strain", "size", unit=unit or None)
    return None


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
        if "therm" in text:
            return None
        return Meaning("stress", along, None, unit or None)
    is_ratio = "/" in unit
    has_strain_unit = is_ratio and units.strain_factor(unit)
    has_strain_name = _STRAIN_WORDS.search(text) and not units.known(unit, units.LENGTH)
    if has_strain_unit or has_strain_name:
        engineering = True if is_ratio else None  # Workbench writes mm/mm
        return Meaning(_kind_of_strain(text), along, engineering, unit or None)
    return None


def _kind_of_strain(text: str) -> str:
    is_mechanical = bool(re.search("m[eé]ch?ani", text))
    if is_mechanical != ("therm" in text):  # both make the total
        return "mechanical_strain" if is_mechanical else "thermal_strain"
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


def known_word(text: str) -> bool:
    """Whether the text has a word for stress or strain, in any language that is known here."""
    return bool(_STRESS_WORDS.search(text) or _STRAIN_WORDS.search(text))


def role(name: str) -> str | None:
    """Of a column that says where or when: a key of ``_ROLES``, or x, y or z."""
    text, unit = split_unit(name.lower())
    joined = re.sub(r"[\W_]", "", text)
    for candidate, pattern in _ROLES.items():
        if re.fullmatch(pattern, joined):
            return candidate
    axis = _COORDINATE.fullmatch(joined)
    if axis is None and units.known(unit, units.LENGTH) and not _DISPLACEMENT_WORDS.search(text):
        axis = re.search(r"(?<![a-z])([xyz])(?![a-z])", text)
    return axis[1] if axis else None
