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
    trials: 200
    batch_size: 50
  true_alarms:
    problems: [shifted_groups]
    contenders: [auto]
    significance: 0.01
    trials: 200
    batch_size: 50

explanation:
  planted:
    problems: [correlation, interaction, new_level, moved_gaps]
    trials: 40
    batch_size: 20
  pocket:
    problems: [pocket]
    trials: 20
    batch_size: 20
  none:
    problems: [none]
    trials: 200
    batch_size: 100

guards:
  independent: { groups: [independent], trials: 300, batch_size: 300 }
  dependent: { groups: [dependent], trials: 100, batch_size: 100 }
  public: { groups: [halves, stored, shuffled], trials: 1 }
