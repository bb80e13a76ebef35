# Target: real_rows. Accuracy on real rows, into which a known difference is planted.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
real_rows:
  estimates: # a table has four scores or three teachers, and so 20 trials or more at each size
    groups: [development, kept aside]
    contenders: [auto]
    sample_sizes: &rows [400, 3000]
    trials: 5
    batch_size: 20
  taught:
    groups: [hard, unseen]
    contenders: [auto]
    sample_sizes: *rows
    trials: 7
    batch_size: 20
  expert:
    groups: [blind]
    contenders: [auto, expert_stack]
    sample_sizes: *rows
    trials: 7
    batch_size: 20
  oracle: # it is cheap, so its RMSE comes from many more trials
    contenders: [oracle]
    sample_sizes: *rows
    trials: 100
    batch_size: 100

# What `smoke: true` changes, for tests.
smoke:
  real_rows:
    estimates: { problems: [Computers_linear], sample_sizes: [400], trials: 1 }
    taught: null
    expert: { problems: [Computers_linear], sample_sizes: [400], contenders: [expert_stack], trials: 1 }
    oracle: { problems: [Computers_linear], sample_sizes: [400], trials: 20 }
