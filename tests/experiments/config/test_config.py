import numpy as np
import pytest
import yaml
from jsonschema import validate

from knndiv.experiments.config.schema import ConfigError, config_schema, repeated_keys
from knndiv.experiments.design import Design
from knndiv.functionals import NAMED
from knndiv.paper.settings import SYMMETRIC

MISTAKES = {
    "trails: 50": "trails is not a known key (set to 50). Did you mean trials?",
    "colour: red": "colour is not a known key (set to 'red'). Allowed: seed, sample_sizes,",
    "scenarios: {paper: {f1: {betta: 0.5}}}": "paper.f1.betta is not a known key (set to 0.5). Did",
    "readings: {mine: {rhoo: 0}}": "readings.mine.rhoo is not a known key (set to 0). Did you mean",
    "trials: 0": "trials is 0. Allowed: a whole number from 1 to 1000000.",
    "trials: 2.5": "trials is 2.5. Allowed: a whole number",
    "trials: yes": "trials is True. Allowed: a whole number",
    "trials: many": "trials is 'many'. Allowed: a whole number",
    "trials:": "trials is empty. Allowed: a whole number",
    "trials: 1e9": "trials is 1000000000. Allowed: a whole number from 1 to 1000000.",
    "seed: -1": "seed is -1. Allowed: a whole number from 0",
    "sample_sizes: []": "sample_sizes is []. Allowed: a list of 1 to 100 different whole numbers",
    "sample_sizes: 100": "sample_sizes is 100. Allowed: a list",
    "sample_sizes: [5]": "sample_sizes contains 5. Allowed: a list of 1 to 100 different whole",
    "sample_sizes: [10]": "sample_sizes contains 10. Allowed: 11 or more, so that the fraction",
    "{sample_sizes: [20], ks: [1, 21]}": "contains 20. Allowed: 21 or more, so that k = 21",
    "{sample_sizes: [20], plugin_k: 10}": "contains 20. Allowed: 22 or more, so that both classes",
    "sample_sizes: [1e12]": "sample_sizes contains 1000000000000. Allowed: a list",
    "sample_sizes: [100, 1e2]": "sample_sizes repeats 100. Allowed: a list of 1 to 100 different",
    "{sample_sizes: [1e7], scenarios: {paper: {d: 500}}}": "Allowed at d = 500: N·d up to 10^9",
    "ks: [1, 4]": "ks contains 4. Allowed: a list of different odd numbers from 1 to 99",
    "ks: [3, 5]": "ks is [3, 5]. Allowed: a list of different odd numbers from 1 to 99, including",
    "ks: [1, 3, 3]": "ks repeats 3.",
    "lambdas: []": "lambdas is []. Allowed: a list of 1 to 100",
    "lambdas: [0]": "lambdas contains 0.0. Allowed: a list of 1 to 100 different numbers above 0",
    "lambdas: [1, -2]": "lambdas contains -2.0.",
    "lambdas: [1, 1.0]": "lambdas repeats 1.0.",
    "lambdas: [.nan]": "lambdas contains 'nan'.",
    "rho: -1e-6": "rho is -1e-06. Allowed: a number from 0",
    "rho: 0,5": "rho is '0,5'. Allowed: a number",
    "fractions: [0, 0.5]": "fractions contains 0.0. Allowed: a list of 1 to 100 different numbers",
    "fractions: [1.5]": "fractions contains 1.5.",
    "fractions: [0.2, 0.2]": "fractions repeats 0.2.",
    "fractions: [1e-320]": "sample_sizes contains 100. Allowed:",
    "{fractions: [0.6], protocol: split}": "contains 0.6. Allowed with protocol split: at most 0.5",
    "protocol: splt": "protocol is 'splt'. Allowed: held_out, split. Did you mean split?",
    "scenario: papr": "Did you mean paper?",
    "estimators: {a: {command: 'cat {x0} {x1}', label: $k, math: true}}": "none that closes it",
    "readngs: {}": "readngs is not a known key (set to {}). Did you mean readings?",
    "power: {a: {trials: 3}}": "contenders (in power.a) is missing.",
    "accuracy: {a: {problems: [shift]}}": "accuracy.a.problems is not a known key",
    "estimators: {a: {python: 'nowhere.deep:f'}}": "the module nowhere, which is not installed",
    "estimators: {a: {python: 'workflow.evidence.peers:f'}}": "peers.f names no module or def",
    "readings: {mine: {scenario: x}}": "readings.mine.scenario is 'x'. Allowed: paper,",
    "rate: {mine: {sample_sizes: [10]}}": "sample_sizes (in rate.mine) contains 10.",
    "scenarios: {paper: {f0: {beta: 1}}}": "f0.beta is 1.0. Allowed: a number strictly between -1",
    "scenarios: {paper: {f1: {beta: -1.2}}}": "scenarios.paper.f1.beta is -1.2.",
    "scenarios: {paper: {columns: 9}}": "scenarios.paper.columns is 9. Allowed: d or more.",
    "weights_d: 0": "weights_d is 0. Allowed: a whole number from 1 to 1000.",
    "scenarios: {paper: {d: 1001}}": "d is 1001. Allowed: a whole number from 1 to 1000.",
    "scenarios: {paper: {f0: {a: 1}}}": "Allowed for family gaussian: exactly beta and mu.",
    "scenarios: {mine: {family: beta}}": "scenarios.mine.d is missing.",
    "readings: {../up: {}}": "readings contains '../up'. Allowed: a name of up to 40 letters",
    "readings: {$x$: {}}": "readings contains '$x$'. Allowed: a name",
    "accuracy: {a: {families: [bananna], contenders: [auto]}}": "not known. Did you mean banana?",
    "information: {a: {tasks: [spirl_3], sample_sizes: [100]}}": "Did you mean spiral_3?",
    "power: {a: {problems: [blobbs], contenders: [auto]}}": "not known. Did you mean blobs?",
    "functionals: [KL]": "functionals contains 'KL'. Allowed: a list of any of hellinger2,",
    "functionals: [renyi_2]": "and renyi_ORDER with an order between 0 and 1",
    "precision: 5": "precision is 5.0. Allowed: a relative error above 0 and below 1",
    "figure: {width: 84}": "figure.width is 84.0. Allowed: a number of inches from 3 to 20.",
    "scenarios: {paper: {prior: 30}}": "prior is 30.0. Allowed: the chance that a point is from f1",
    "scenarios: {a: {d: 1, f0: {mu: 0}, f1: {scipy: t}}}": "Give it scipy or python, or give the",
    "scenarios: {a: {d: 1, f0: {scipy: t}, f1: {python: 'no.py:f'}}}": "names no.py: No such file",
    "estimators: {a: {python: mine}}": "is 'mine'. Allowed: a Python file and a function in it",
    "estimators: {a: {label: A}}": "estimators.a needs either python or command",
    "estimators: {a: {comand: x}}": "a.comand is not a known key (set to 'x'). Did you mean co",
    "estimators: {raw: {command: 'cat {x0} {x1}'}}": "has the name of a shipped estimator",
    "estimators: {ensemble_3: {command: 'cat {x0} {x1}'}}": "has the name of a shipped estimator",
    "{estimators: {mst: {command: 'cat {x0} {x1}'}}, rivals: {}}": "rivals.paper) has the name",
    "estimators: {a: {command: 'cat {x0}'}}": "estimators.a.command lacks {x1}",
    "estimators: {a: {command: 'cat {x0} {x1} | wc'}}": "has |, but no shell runs it",
    "estimators: {a: {command: 'cat {x0} {x1} \"'}}": "quotation mark that is never closed",
    "estimators: {a: {command: 'nowhere {x0} {x1}'}}": "nowhere, which is not a program on",
    "estimators: {a: {command: 'cat {x0} {x1}', options: {k: 1}}}": "options.k is unused",
    "estimators: {a: {command: 'cat {x0} {x1}', files: [e.R]}}": "e.R, which does not exist",
    "sweeps: {a: {key: rhoo, values: [1]}}": "In sweeps.a, rhoo is not a known key",
    "sweeps: {a: {key: rho, values: [1, -1]}}": "In sweeps.a, rho is -1.0.",
    "sweeps: {a: {key: scenarios.papr.d, values: [1]}}": "papr holds no keys. Did you mean paper?",
    "sweeps: {a: {key: scenarios.beta.d, values: [1]}}": "the sweep runs the scenario paper",
    "batch_size: 0": "batch_size is 0. Allowed: auto, or a whole number",
    "batch_size: big": "batch_size is 'big'. Allowed: auto, or a whole number",
    "{batch_size: 1, trials: 1e5}": "makes 800000 jobs. Allowed: 100000 jobs. Raise batch_size.",
    "{extra_estimators: [exact_weights], fractions: [0.1, 0.5]}": "Allowed for the exact weights",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_explained(planner, mistake):
    def ask_for_all_that_it_names():
        plan = planner(mistake)
        return [plan.runs(key) for key in ["", *yaml.safe_load(mistake)]]

    with pytest.raises(ConfigError) as error:
        ask_for_all_that_it_names()
    assert MISTAKES[mistake] in str(error.value)
    assert len(str(error.value).splitlines()) <= 4


def test_many_mistakes_are_cut_short(configure):
    with pytest.raises(ConfigError, match=r"and 6 more\.$"):
        configure(f"ks: {[1, *range(2, 22, 2)]}")


def test_a_key_that_is_set_twice(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("trials: 5\nrate: {a: {seed: 1}, b: {seed: 1}}\ntrials: 6\n")
    assert list(repeated_keys(path)) == [f"trials is set twice in {path}, lines 1 and 3: keep one"]


@pytest.mark.parametrize(
    "spelling",
    [
        "rho: 1e-4",
        "scenarios: {paper: {prior: 0.5}}",
        "rho: '0.0001'",
        "trials: 1e3",
        "trials: 1000.0",
        "lambdas: [1.0, 1e-1]",
        "ks: ['9', 7, 5, 3, 1.0]",
        "scenarios: {paper: {d: '10', f0: {mu: -0.0}, f1: {mu: '1.0'}}}",
    ],
)
def test_other_spellings_are_the_same_run(configure, spelling):
    assert configure(spelling).to_json() == configure().to_json()


def test_the_shipped_fractions_are_log_spaced(configure):
    fractions = configure().settings["fractions"]
    assert fractions == pytest.approx(np.geomspace(0.05, 0.5, 12), abs=1e-8)


def test_a_reading_shares_the_trials_unless_it_changes_them(planner):
    plan = planner("readings: {a: {rho: 0, lambdas: [2]}, b: {protocol: split}, ours: null}")
    assert "ours" not in [run.entry for run in plan.runs("readings")]
    papers = plan.run("").designs
    assert plan.run("readings/a/").designs == papers != plan.run("readings/b/").designs


def test_a_study_that_is_not_asked_for_is_not_built(planner, monkeypatch):
    created, create = [], Design.create
    monkeypatch.setattr(Design, "create", lambda *a: created.append(a[0]) or create(*a))
    plan = planner("fractions: [0.5, 1]")
    assert plan.design(plan.run("").designs[0].name).kind == "rates"
    assert created == ["rates"]
    with pytest.raises(ConfigError, match=r"fractions \(in readings.split\) contains 1.0"):
        plan.run("readings/split/")


def test_a_job_on_another_node_finds_its_design_by_name(planner):
    design = planner().run("power/tests/").designs[-1]
    assert planner("fractions: [0.5, 1]").design(design.name) == design


def test_the_cluster_config_is_valid(planner, root):
    plan = planner((root / "workflow/studies/rate_cluster.yaml").read_text())
    for name in ("beta", "paper"):
        assert plan.run(f"rate/{name}/").settings["sample_sizes"][-1] == 10**6


def test_every_shipped_entry_is_one_that_an_outsider_could_write(planner):
    plan, schema = planner(), config_schema()["properties"]
    runs = [run for key in plan.entries for run in plan.runs(key) if "problems" in run.settings]
    assert len({run.study for run in runs}) == 10
    for run in runs:
        validate(run.settings["problems"], schema["own_problems"])
        validate(run.settings["contenders"], schema["estimators"])


def test_an_own_problem_has_its_group_and_its_functionals(planner, folder):
    (folder / "mine.py").write_text("def problem(): ...")
    plan = planner(
        """
        own_problems: {mine: {python: "mine.py:problem", group: dependent, functionals: [odds]}}
        guards: {a: {groups: [dependent]}}
        """
    )
    asked = {each.scenario: each.options["functionals"] for each in plan.run("guards/a/").designs}
    assert list(asked) == ["subjects", "runs", "oversampled", "mine"]
    assert asked["mine"] == ["odds"]


def test_a_peer_that_is_not_installed_names_its_extra(planner, monkeypatch, folder):
    monkeypatch.setattr("knndiv.experiments.design.package_version", lambda _: "not installed")
    plan = planner("accuracy: {a: {families: [shift], contenders: [divergence]}}")
    with pytest.raises(ConfigError, match=r"^divergence on shift needs .* the extra 'peers'"):
        plan.trial_files("accuracy/a/")


def test_a_sweep_changes_its_key_alone(planner):
    plan = planner(
        """
        scenarios: {twin.1: {family: gaussian, d: 2, f0: &same {mu: 0, beta: 0}, f1: *same}}
        sweeps:
          mu: {scenario: twin.1, key: scenarios.twin.1.f1.mu, values: [2, 1e-1], trials: 7}
          lam: {key: lambdas, values: [3]}
        """
    )
    swept = [plan.run(f"sweeps/mu@{number}/").settings for number in (1, 2)]
    assert [each["definition"]["f1"]["mu"] for each in swept] == [2, 0.1]
    assert [(each["definition"]["f0"]["mu"], each["trials"]) for each in swept] == [(0, 7), (0, 7)]
    assert plan.run("sweeps/lam@1/").settings["lambdas"] == [3]
    assert plan.run("sweeps/lam@1/").designs == plan.run("").designs


def test_values_for_a_users_code_keep_their_order_and_type(configure):
    command = "cat {x0} {x1} {a} {b} {c} {d}"
    options = "{a: [3, 1], b: '007', c: 1e-3, d: 2}"
    run = configure(f"estimators: {{e: {{command: '{command}', options: {options}}}}}")
    assert (
        repr(run.designs[-1].estimator["options"])
        == "{'a': [3, 1], 'b': '007', 'c': 0.001, 'd': 2}"
    )


def test_the_schema_and_the_planner_know_the_librarys_functionals(configure):
    assert configure(f"functionals: {list(NAMED)}").settings["functionals"] == list(NAMED)
    eta = np.linspace(0.05, 0.45, 9)
    symmetric = [name for name, each in NAMED.items() if np.allclose(each.g(eta), each.g(1 - eta))]
    assert symmetric == list(SYMMETRIC)
