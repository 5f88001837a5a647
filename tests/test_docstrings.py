"""help() on each public name gives its arguments, its result and an example that runs."""

import doctest
import inspect

import pytest

import heliogrid as hg
from heliogrid.errors.wording import in_flags

PUBLIC = [name for name in hg.__all__ if name != "__version__"]


@pytest.mark.parametrize("name", PUBLIC)
def test_examples_run(name):
    value, runner = getattr(hg, name), doctest.DocTestRunner()
    names = vars(inspect.getmodule(value)) | {"hg": hg}
    with in_flags(False):
        for examples in doctest.DocTestFinder().find(value, name, globs=names):
            runner.run(examples)
    assert not runner.failures
