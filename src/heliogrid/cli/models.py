"""heliogrid models"""

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json


def command(json: o.Json = False) -> None:
    """List the models: formula, source and valid range.

    K is H/H0, s is S/S0, and ΔT is Tmax less Tmin.
    """
    import heliogrid as hg

    rows = [
        {
            "model": model.name,
            "formula": model.describe(),
            "source": model.source,
            "valid": model.describe_range(),
            **({"caveat": model.caveat} if model.caveat else {}),
        }
        for model in hg.list_models()
    ]
    if json:
        print_json(rows)
        return
    for row in rows:
        print(row.pop("model"))
        for key, value in row.items():
            print(f"  {key:<8} {value}")
