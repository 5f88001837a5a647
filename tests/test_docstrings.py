"""help() on each public name gives its arguments, its result and an example that runs."""

import doctest
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import heliogrid as hg
from heliogrid.errors.wording import in_flags

PUBLIC = [name for name in hg.__all__ if name != "__version__"]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_the_result_and_an_example_are_described(name):
    value = getattr(hg, name)
    sections = NumpyDocString(inspect.getdoc(value))
    assert sections["Summary"] and sections["Examples"]
    if sections["Attributes"]:  # a result, which users do not make
        return
    described = {key: p for p in sections["Parameters"] for key in p.name.lstrip("*").split(", ")}
    signature = inspect.signature(value)
    assert described.keys() == signature.parameters.keys()
    for key, parameter in signature.parameters.items():
        kind = described[key].type
        assert described[key].desc and (kind or parameter.kind == parameter.VAR_KEYWORD), key
        assert parameter.default is parameter.empty or "default" in kind or "optional" in kind, key
    assert isinstance(value, type) or signature.return_annotation is None or sections["Returns"]


@pytest.mark.parametrize("name", PUBLIC)
def test_examples_run(name):
    value, runner = getattr(hg, name), doctest.DocTestRunner()
    with in_flags(False):
        for examples in doctest.DocTestFinder().find(value, name, globs={}):
            runner.run(examples)
    assert not runner.failures
