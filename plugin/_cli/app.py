"""The command line's root. Each module beside this one adds its commands, and imports heavy things only when run."""

from typing import Annotated, Literal

from cyclopts import App, Parameter

app = App(
    name="opsbridge",
    help="Analyse concrete bridges in OpenSees and check them against Vietnam's bridge standards.",
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)

Language = Annotated[Literal["en", "vi"], Parameter(name="--lang", help="The language of reports and maps.")]
Strict = Annotated[bool, Parameter(help="Exit with 1 if anything failed or could not be verified.")]
Json = Annotated[bool, Parameter(name="--json", help="Print JSON.")]
