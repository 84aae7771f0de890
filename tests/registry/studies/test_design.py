import gzip
from itertools import islice

import attrs
import pytest

import windpm
from windpm.studies.design import read_design
from windpm.studies.runs import load_case
from windpm_core import InputError


def design(tmp_path, text):
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    return read_design(tmp_path)


def test_every_variant_meets_every_point_of_the_grid_and_later_layers_win(tmp_path):
    text = """
    base = 'farm\\windpm.toml'
    set = { optimizer.effort = 2, farm.teams = 9, farm.currency = "EUR" }
    grid = { farm.teams = [1, 2], "optimizer.use" = ["anneal"] }
    variant = [{ name = "quick", optimizer.effort = 0.1 }, { name = "other", example = "farm50" }]
    """
    cases = design(tmp_path, text).cases
    assert [case.label for case in cases] == [f"{name}, teams={n}, anneal" for name in ("quick", "other") for n in "12"]
    assert cases[1].slug == "quick-teams-2-anneal"
    assert cases[1].overrides == {
        "optimizer.effort": 0.1,
        "farm.teams": 2,
        "farm.currency": "EUR",
        "optimizer.use": "anneal",
    }
    assert (cases[0].manifest, cases[2].manifest) == (tmp_path / "farm" / "windpm.toml", windpm.example("farm50"))


def test_a_grid_may_run_over_whole_tables(tmp_path):
    text = 'example = "starter"\ngrid.attitude = [{ use = "optimistic" }, { use = "pessimistic", exponent = 2 }]'
    cases = design(tmp_path, text).cases
    assert [case.label for case in cases] == ["optimistic", "pessimistic, exponent=2"]
    assert set(load_case(cases[1], False).manifest["attitude"]["exponents"]) == {2}


def test_the_keys_of_an_axis_change_together_and_axes_are_crossed(tmp_path):
    text = """
    base = "x"
    [[axis]]
    farm.resources = { team.count = [3, 6], ctv.count = [1, 2] }
    [[axis]]
    farm.resources = { team.to = [2027-08-31, 2027-09-30], ctv.to = [2027-08-31, 2027-09-30] }
    """
    cases = design(tmp_path, text).cases
    fleets, ends = ("team.count=3, ctv.count=1", "team.count=6, ctv.count=2"), ("2027-08-31", "2027-09-30")
    assert [case.label for case in cases] == [f"{fleet}, to={end}" for fleet in fleets for end in ends]
    assert list(map(str, cases[2].overrides.values())) == ["6", "2", "2027-08-31", "2027-08-31"]


def test_another_dispatcher_does_not_get_the_parameters_of_the_study_s_own(tmp_path):
    text = 'base = "x"\ndispatcher = { use = "a", level = 2 }\ngrid.dispatcher.use = ["a", "b"]'
    own, other = (case.overrides for case in design(tmp_path, text).cases)
    assert (own, other) == ({"dispatcher.use": "a", "dispatcher.level": 2}, {"dispatcher.use": "b"})


def test_any_name_gets_a_folder_of_its_own_inside_the_study(tmp_path):
    names = ["a b", "A/B", "../..", "风", "电", "x" * 300, "x" * 301]
    variants = "".join(f"[[variant]]\nname = '{name}'\n" for name in names)
    slugs = {case.slug for case in design(tmp_path, f'base = "x"\n{variants}').cases}
    assert len(slugs) == len(names)
    assert all(slug[0].isalnum() and "/" not in slug and len(slug) < 100 for slug in slugs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds = [1]", "either base"),
        ('base = "x"\nexample = "starter"', "either base"),
        ('example = "farm5"', "did you mean 'farm50'"),
        ('base = "x"\nseed = [1]', "did you mean 'seeds'"),
        ('base = "x"\nseeds = 3', "expected a list"),
        ('base = "x"\nseeds = [-1]', "seeds"),
        ('base = "x"\nseeds = [1, 1]', "twice"),
        ('base = "x"\nseeds = [1]\nset.optimizer.seed = 2', "keep one"),
        ('base = "x"\n[grid]\nseeds = [1, 2]', "move it to the top"),
        ('base = "x"\ngrid.farm.teams = 2', "farm.teams must be a list"),
        ('base = "x"\ngrid.farm.teams = []', "farm.teams must be a list"),
        ('base = "x"\ngrid.farm.teams = [2, 2]', "more than one.*teams=2"),
        ('base = "x"\ngrid = 1', r"\[grid\]"),
        ('base = "x"\nvariant = [{ farm.teams = 1 }]', "needs name"),
        ('base = "x"\n[variant]\nname = "a"', "variant: expected a list"),
        ('base = "x"\naxis = [1]', r"\[\[axis\]\]"),
        ('base = "x"\naxis = [{ a = [1, 2], b = [1] }]', "equally long, but a has 2, b has 1"),
        ('base = "x"\naxis = [{ a = 1 }]', "1: a must be a list"),
        ('base = "x"\naxis = [{ a = [1] }]\ngrid.a = [2]', "a is varied twice"),
        ('base = "x"\nyears = 2010', "years has no effect unless"),
        ('base = "x"\ngrid.dispatcher.use = ["a"]', "dispatcher.use has no effect unless"),
        ('base = "x"\n[set]\ndispatcher = "a"', "move it to the top"),
        ('base = "x"\ndispatcher = { min_chance = 0.2 }', "dispatcher must be a name"),
        ('base = "x"\ndispatcher = "a"\nseeds = [1]', "takes no seeds"),
        ('base = "x"\nformat = 2', "upgrade windpm"),
        ('base = "x"\n[grid]\n' + "".join(f"k{n} = [1, 2]\n" for n in range(40)), "at most 10,000"),
        ('farm = {}\nobjective = [{ use = "cost" }]', "is a manifest, not a study"),
    ],
)
def test_a_bad_study_file_is_named_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"study.toml.*{message}"):
        design(tmp_path, text)


@pytest.mark.parametrize(("name", "problems"), [("paper-study", 6), ("optimizer-study", 1), ("teams-study", 2)])
def test_a_copied_example_still_finds_its_base(tmp_path, name, problems):
    cases = read_design(windpm.init(tmp_path / "mine", name)).cases
    if name == "teams-study":  # Each case would read thirty years of weather.
        with gzip.open(cases[0].manifest.with_name("weather.csv.gz")) as weather:
            (tmp_path / "1990.csv").write_bytes(b"".join(islice(weather, 1 + 8760)))
        one_year = {"farm.weather": str(tmp_path / "1990.csv"), "farm.weather_years": [1990, 1990]}
        cases = [attrs.evolve(case, overrides=case.overrides | one_year) for case in cases[:2]]
    assert len({load_case(case, False).problem_key for case in cases}) == problems
