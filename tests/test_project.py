"""The package as a whole: its examples, notebooks, layers and installation."""

import ast
import re
import shutil
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

import nbclient
import nbformat
import pytest
from conftest import ROOT
from processes import run

SOURCE = ROOT / "src" / "heliogrid"
LAYERS = [
    {"_version", "errors"},
    *({name} for name in ("arrays", "conventions", "sun", "models", "regions", "storage")),
    *({name} for name in ("readers", "means", "estimation")),
    *({name} for name in ("gridding", "calibration", "collectors", "systems")),
    *({name} for name in ("writers", "plots", "reports")),
    {"cli", "__init__", "__main__"},
]
OFFLINE = """
import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise RuntimeError("the network was used")
sys.addaudithook(refuse)
import heliogrid.cli
assert heliogrid.cli.__file__.startswith(sys.prefix)
heliogrid.cli.main()
"""


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_imports_run_one_way():
    rank = {name: number for number, names in enumerate(LAYERS) for name in names}
    for path in SOURCE.rglob("*.py"):
        own = rank[path.relative_to(SOURCE).parts[0].removesuffix(".py")]
        for name in imports(path):
            package, _, rest = name.partition(".")
            assert package != "heliogrid" or rank[rest.split(".")[0] or "cli"] <= own, (path, name)
            assert package not in ("matplotlib", "cartopy") or own >= rank["plots"], (path, name)


def test_the_top_holds_only_packages():
    top = {path.stem for path in SOURCE.glob("*.py")}
    assert top == {"__init__", "__main__", "_version"}


def test_no_two_classes_share_a_name():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py")]
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert not {name for name in names if names.count(name) > 1}


def test_tests_start_programs_only_through_the_helper_that_bounds_them():
    modules = {"subprocess", "multiprocessing", "pty"}
    functions = re.compile(
        r"system|popen|startfile|fork|(posix_)?spawn[lvpe]*|exec[lv][pe]*"
        r"|ProcessPoolExecutor|create_subprocess_\w+"
    )
    tests = ROOT / "tests"
    for path in set(tests.rglob("*.py")) - {tests / "processes.py"}:
        assert not {name.split(".")[0] for name in imports(path)} & modules, path
        for name in taken_from({"os", "asyncio", "concurrent.futures", "futures"}, path):
            assert not functions.fullmatch(name), (path, name)


def taken_from(modules, path):
    """The names that a file uses as `module.name`, or imports from one of these modules."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in modules:
            yield node.attr
        elif isinstance(node, ast.ImportFrom) and node.module in modules:
            yield from (alias.name for alias in node.names)


def test_commands_take_their_options_in_groups():
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert getattr(node, "id", None) != "locals", path
            if isinstance(node, ast.arguments) and SOURCE / "cli" in path.parents:
                assert len(node.args + node.kwonlyargs) <= 14, path


def test_every_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = {
        re.match(r"[\w-]+", line)[0].lower()
        for line in [*project["dependencies"], *extras["grib"], *extras["cluster"]]
    }
    used = {name.split(".")[0] for path in SOURCE.rglob("*.py") for name in imports(path)}
    homes = metadata.packages_distributions()
    for name in used - sys.stdlib_module_names - {"heliogrid"}:
        assert {home.lower() for home in homes[name]} & declared, name


@pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_notebooks_run_and_draw(path):
    def figures(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return sum("image/png" in output.get("data", {}) for output in outputs)

    stored = nbformat.read(path, 4)
    assert path.stat().st_size < 500_000
    assert (
        0 < figures(stored) == figures(nbclient.execute(stored, cwd=str(Path.cwd()), timeout=300))
    )


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_offline_once_installed(route, tool, tmp_path):
    copy = tmp_path / "checkout"
    for name in ("src", "sample_grids"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", copy)
        package = next(Path("dist").glob("*.whl"))
        assert package.stat().st_size < 5e6
    else:
        git = [tool("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "copy"]):
            run(*git, *step)
        package = f"git+{copy.as_uri()}"
    # A fresh environment that borrows this one's libraries, so that nothing is downloaded.
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    python = Path("env/bin/python").absolute()
    (next(Path("env").glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(python, "-m", "pip", "install", *options, package)
    shutil.rmtree(copy)
    run(python, "-c", OFFLINE, "demo", "out", env={"PYTHONPATH": ""})
    assert Path("out/annual.png").stat().st_size > 100_000
