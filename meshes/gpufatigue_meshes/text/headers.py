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


def component(token: str) -> str | None:
    letters = "".join(sorted(token.lower().translate(str.maketrans("123", "xyz"))))
    letters = letters * 2 if len(letters) == 1 else letters
    return letters if letters in COMPONENTS else None


def split_unit(name: str) -> tuple[str, str]:
    found = re.search(r"[(\[（]([^()\[\]]*)[)\]）]\s*$", name) or re.search(
        r"(?:_|\s+in\s+|\s*/\s*|\s)([mkg]?pa|psi|ksi|mm)\s*$", name, re.I
    )
    return (name[: found.start()].strip(), found[1].strip()) if found else (name.strip(), "")


def meaning(name: str) -> Meaning | None:
    """Understands ``S.S12``, ``S-S12``, ``SXY``, ``stress_xy``, ``SIXY``, ``Schubspannung XY (MPa)`` and the like."""
    text, unit = split_unit(name.lower())
    if re.fullmatch(_DIRECTION, unit):
        text, unit = f"{text} {unit}", ""
    text = re.sub(r"^([a-z]+)[.:\-]\s*(?=\1[123]{2}$)", "", text)
    if direct := re.fullmatch(rf"(?:([a-zα-ω_ ]*?)[_ .:\-]*)({_DIRECTION})?", text):
        symbol, along = re.sub("[_ ]", "", direct[1]), component(direct[2]) if direct[2] else None
        if not symbol and along and len(direct[2]) == 2:
            return Meaning("stress", along, None, unit or None)
        for quantity, pattern in _SYMBOLS.items():
            if re.fullmatch(pattern, symbol) and (along or symbol not in ("t", "g", "tau", "si", "ep")):
                abaqus = symbol == "e" and direct[2] and direct[2].isdigit()
                return Meaning(
                    quantity, along, True if abaqus or _ENGINEERING.fullmatch(symbol) else None, unit or None
                )
    if _NO_COMPONENT.search(text):
        return None
    directions = {component(token) for token in re.findall(rf"(?<![a-z0-9])(?:{_DIRECTION})(?![a-z0-9])", text)}
    along = directions.pop() if len(directions) == 1 else None
    if units.known(unit, units.STRESS) or _STRESS_WORDS.search(text):
        return Meaning("stress", along, None, unit or None)
    if (
        "/" in unit
        and units.strain_factor(unit)
        or (_STRAIN_WORDS.search(text) and not units.known(unit, units.LENGTH))
    ):
        kind = (
            "plastic_strain"
            if re.search("plast|塑性|пласт", text)
            else "elastic_strain"
            if re.search("[eé]l[aá]st|弾性|弹性|упруг", text)
            else "strain"
        )
        return Meaning(kind, along, True if "/" in unit else None, unit or None)  # Workbench writes mm/mm
    return None


def component_in_file_name(stem: str) -> str | None:
    """The one direction that a name such as ``sxy_3`` or ``Normal Stress X`` spells out."""
    pattern = (
        r"(?<![a-z])(?:s|sig|sigma|tau|e|epel|eppl|epto|stress|strain|normal|shear)?([xyz]{1,2})(?![a-z])"
        r"|(?<![a-z])[se]([123]{2})(?!\d)"
    )
    found = {component(letters or digits) for letters, digits in re.findall(pattern, stem.lower())}
    return found.pop() if len(found) == 1 else None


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


def role(name: str) -> str | None:
    """For columns that say where and when: node, element, point, instance, side, step, frame, time, job, x, y or z."""
    text, unit = split_unit(name.lower())
    joined = re.sub(r"[\W_]", "", text)
    for found, pattern in _ROLES.items():
        if re.fullmatch(pattern, joined):
            return found
    if axis := re.fullmatch(
        r"(?:coord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?)?([xyz])(?:coord(?:inate)?|pos(?:ition)?|loc(?:ation)?)?",
        joined,
    ):
        return axis[1]
    if units.known(unit, units.LENGTH) and not re.search("d[eé]form|verform|displ|déplac|desplaz|変形|变形", text):
        return axis[1] if (axis := re.search(r"(?<![a-z])([xyz])(?![a-z])", text)) else None
    return None
