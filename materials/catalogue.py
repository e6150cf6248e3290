"""The materials that an input file can name, by their `type`."""

from typing import Annotated

from .concrete import Concrete
from .custom import Custom
from .frp import Frp
from .schema import tagged
from .steel import Rebar, Strand
from .uhpc import Uhpc

Material = Annotated[
    Concrete | Uhpc | Rebar | Strand | Frp | Custom,
    tagged(
        "type", {"concrete": Concrete, "uhpc": Uhpc, "rebar": Rebar, "strand": Strand, "frp": Frp, "custom": Custom}
    ),
]
