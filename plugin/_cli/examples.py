import json

from .app import Json, app


@app.command
def examples(name: str | None = None, /, *, as_json: Json = False) -> None:
    """List the examples' names, or print one.

    Parameters
    ----------
    name
        The example to print; `NAME.checks` is the checks file of `NAME.py`. `opsbridge run` takes any listed name.
    """
    from opsbridge.models.examples import example_path, example_paths

    if name is None:
        names = list(example_paths())
        print(json.dumps(names) if as_json else "\n".join(names))
    else:
        text = example_path(name).read_text(encoding="utf-8")
        print(json.dumps({"name": name, "text": text}) if as_json else text, end="\n" if as_json else "")
