import pandas as pd

from knndiv.paper.settings import LEAVE_ONE_OUT_LAMBDA, LEAVE_ONE_OUT_RIDGE


def test_the_settings_are_the_best_row_of_the_committed_table(root):
    table = pd.read_csv(root / "results/leave_one_out_choice.csv")
    best = table.loc[table["mse_ratio"].idxmin()]
    assert (best["lambda"], best["ridge"]) == (LEAVE_ONE_OUT_LAMBDA, LEAVE_ONE_OUT_RIDGE)


def test_no_other_study_runs_a_scenario_of_the_choice(planner):
    plan = planner()
    scenarios = {
        key: {(entry or {}).get("scenario", "paper") for entry in entries.values()}
        for key, entries in plan.entries.items()
    }
    chosen_on = scenarios.pop("leave_one_out_choice")
    assert len(chosen_on) == 6
    assert chosen_on.isdisjoint(set().union(*scenarios.values()))
