"""Materials and their laws, as array functions in N, mm and days. Tension is positive."""

from .catalogue import Material
from .concrete import Concrete
from .custom import Custom
from .errors import AnalysisError, InputError
from .frp import Frp
from .law import Law, Limit, Polyline
from .steel import Rebar, Strand
from .uhpc import Uhpc

__all__ = [
    "AnalysisError",
    "Concrete",
    "Custom",
    "Frp",
    "InputError",
    "Law",
    "Limit",
    "Material",
    "Polyline",
    "Rebar",
    "Strand",
    "Uhpc",
]
