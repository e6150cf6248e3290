"""What can be learnt of a uniaxial material: all of one of ours, and of a native whatever OpenSees prints."""

from types import ModuleType
from typing import Any

from opsbridge._register import Registered, registered_material

from .printed import Printed


def define_material(ops: ModuleType, tag: int, printed: Printed) -> dict[str, Any]:
    """Ours are in N and mm. A native is in the script's units, with what it wraps under `inner`."""
    if own := registered_material(tag):
        return _own(own)
    facts = dict(printed["uniaxialMaterials"].get(tag) or {"type": _class_name(ops, tag)})
    wrapped = facts.get("materials") or [facts[key] for key in ("material", "Material") if key in facts]
    tags = [int(inner) for inner in wrapped if str(inner).lstrip("-").isdigit()]
    facts["inner"] = [define_material(ops, inner, printed) for inner in tags if inner != tag]
    return facts


def _class_name(ops: ModuleType, tag: int) -> str:
    try:
        return str(ops.classType("uniaxialMaterial", tag))
    except ops.OpenSeesError:  # some materials' copies do not keep their tag
        return "unknown"


def _own(material: Registered) -> dict[str, Any]:
    stresses = material.law.polyline().stresses
    grade = getattr(material.spec, "concrete", material.spec)  # confined concrete is graded as unconfined
    return {
        "type": material.name,
        "variant": material.variant,
        "prestrain": material.prestrain,
        "limits": [[limit.name, float(limit.strain), bool(limit.ultimate)] for limit in material.law.limits],
        "strengths": [float(stresses.min()), float(stresses.max())],
        "grade": grade.model_dump(mode="json", exclude_unset=True, fallback=repr)
        | {"type": getattr(grade, "type", "")},
    }
