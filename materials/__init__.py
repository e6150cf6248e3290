"""Materials and their laws, as array functions in N, mm and days. Tension is positive."""

from .catalogue import Material
from .concrete import Concrete
from .confined import FrpConfined, Mander
from .custom import Custom
from .errors import AnalysisError, InputError
from .frp import Frp
from .law import Law, Limit, Polyline
from .plot import plot_laws
from .steel import Rebar, Strand
from .uhpc import Uhpc

__all__ = [
    "AnalysisError",
    "Concrete",
    "Custom",
    "Frp",
    "FrpConfined",
    "InputError",
    "Law",
    "Limit",
    "Mander",
    "Material",
    "Polyline",
    "Rebar",
    "Strand",
    "Uhpc",
    "plot_laws",
]
