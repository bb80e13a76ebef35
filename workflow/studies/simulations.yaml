# Smaller studies of the library, each a target. An entry that lists no `problems` runs all of its
# study's, or those of its `groups`.
# The names are those in the two files catalogue.py of src/knndiv/experiments/.
real_rows:
  estimates:
    contenders: [auto]
    sample_sizes: &rows [400, 3000]
    trials: 2
    batch_size: 20
  expert:
    groups: [unseen]
    contenders: [expert_stack]
    sample_sizes: *rows
    trials: 1
    batch_size: 20
  oracle: # it is cheap, so its RMSE comes from many more trials
    contenders: [oracle]
    sample_sizes: *rows
    trials: 100
    batch_size: 100

new_rows:
  ratios:
    contenders: [density_ratio, boosted_ratio, ulsif]
    trials: 1

power:
  tests:
    contenders: [permutation_test, hyppo_mmd, hyppo_energy]
    trials: 200
    batch_size: 200

calibration:
  false_warnings:
    problems: [continuous, counts, rounded, sorted]
    contenders: [input_warnings]
    trials: 200
  false_alarms:
    problems: [gaps, levels, skewed_counts, groups, weights, series]
    contenders: [auto]
    trials: 100
    batch_size: 50
  true_alarms:
    problems: [shifted_groups]
    contenders: [auto]
    significance: 0.01
    trials: 50
    batch_size: 50

explanation:
  planted:
    problems: [correlation, pocket, new_level, moved_gaps]
    trials: 4
    batch_size: 2
  interaction: # the fit mostly misses it, so it is quick
    problems: [interaction]
    trials: 8
    batch_size: 4
  derived_and_real:
    problems: [broken_total, flights, diamonds, insurance]
    trials: 6
    batch_size: 3
  none:
    problems: [none]
    trials: 100
    batch_size: 100

guards:
  independent: { groups: [independent], trials: 300, batch_size: 300 }
  dependent: { groups: [dependent], trials: 100, batch_size: 100 }
  public: { groups: [halves, stored, shuffled], trials: 1 }

given:
  estimates:
    groups: [none, faint, shift, slope, spread]
    trials: 2
    batch_size: 2
  level:
    problems: [linear_none, nonlinear_none, heteroscedastic_none]
    contenders: [conditional_test]
    trials: 200
    batch_size: 50
  level_of_large_tables:
    problems: [mixed_none, many_none, diamonds_none, flights_none]
    contenders: [conditional_test]
    trials: 20
    batch_size: 10
  power:
    groups: [faint]
    contenders: [conditional_test]
    trials: 10
    batch_size: 10
  breaking:
    groups: [checkerboard]
    trials: 10
    batch_size: 10

many:
  level:
    groups: [no change]
    contenders: [permutations_alone]
    trials: 200
    batch_size: 50
  level_in_full:
    groups: [no change]
    trials: 4
    batch_size: 4
  dating:
    problems: [new_mean, new_correlation]
    trials: 10
    batch_size: 5
  peers:
    groups: [change]
    contenders: [permutations_alone, column_tests, domain_classifier]
    trials: 20
    batch_size: 20
  candidates:
    groups: [candidates]
    contenders: [difference]
    trials: 30
    batch_size: 30
