"""The public functions' keywords and docstrings."""

import doctest
import inspect
import re
import shutil

import pytest

import quadsky_db
from quadsky_db import client as client_module
from quadsky_db import jobs, resources
from quadsky_db.datatypes.keywords import SettingKeywords
from quadsky_db.settings import Settings, parse

ANSWERS = [quadsky_db.join, quadsky_db.dedupe, quadsky_db.merge, quadsky_db.diff]
METHODS = [quadsky_db.Client.load, quadsky_db.Client.link, quadsky_db.Client.export]


@pytest.fixture
def in_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(resources.PACKAGE / "sample", tmp_path / "sample", copy_function=shutil.copyfile))


@pytest.mark.filterwarnings("ignore")
def test_the_answers_examples_hold(in_sample):
    assert doctest.testmod(jobs) == (0, 8)


def test_the_clients_example_holds(client, in_sample):
    assert doctest.testmod(client_module) == (0, 2)


@pytest.mark.parametrize("function", ANSWERS + METHODS)
def test_each_keyword_has_a_type_and_a_description(function):
    described = re.findall(r"^([\w, ]+): ", function.__doc__, re.MULTILINE)
    every = inspect.signature(function).parameters
    parameters = {name: each for name, each in every.items() if name != "self" and each.kind != each.VAR_KEYWORD}
    assert parameters.keys() == {name for names in described for name in names.split(", ")}
    assert all(each.annotation is not each.empty for each in parameters.values())


def test_every_setting_is_a_keyword():
    assert SettingKeywords.__annotations__.keys() == Settings.__dataclass_fields__.keys()


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: quadsky_db.join("a.csv", "b.csv", treshold=0.9), "threshold"),
        (lambda: quadsky_db.join("a.csv", "b.csv", hwo="inner"), "how"),
        (lambda: quadsky_db.dedupe("a.csv", mappings={}), "mapping"),
        (lambda: quadsky_db.Client.link(None, dryrun=True), "dry_run"),
        (lambda: quadsky_db.Client.review_queue(None, limt=3), "limit"),
        (lambda: parse({"raduis": 5}), "radius"),
    ],
)
def test_a_misspelt_keyword_gets_the_right_one(call, meant):
    with pytest.raises(quadsky_db.InputError, match=f"Did you mean '{meant}'"):
        call()
