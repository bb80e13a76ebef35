# Target: real_rows. Accuracy on real rows, into which a known difference is planted.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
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

# What `smoke: true` changes, for tests.
smoke:
  real_rows:
    estimates: { problems: [Computers_linear], sample_sizes: [400], trials: 1 }
    expert: { problems: [Computers_linear], sample_sizes: [400] }
    oracle: { problems: [Computers_linear], sample_sizes: [400], trials: 20 }
