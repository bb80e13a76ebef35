# Target: new_rows. The log ratios that DensityRatio gives to rows that it was not fitted on.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
new_rows:
  ratios:
    groups: [held_out, fresh]
    contenders: [density_ratio, boosted_ratio, ulsif]
    trials: 20
    batch_size: 20

# What `smoke: true` changes, for tests.
smoke:
  new_rows:
    ratios: { problems: [checker], contenders: [boosted_ratio, ulsif], trials: 1 }
