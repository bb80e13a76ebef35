# Everything at a size that takes seconds. Keep it apart from the real results:
#   snakemake --cores 2 --directory /tmp/smoke --configfile workflow/smoke.yaml
sample_sizes: [100, 720]
trials: 40

scenarios:
  beta: { d: 2 } # its quantiles are slow, and the truths need d million of them

rate:
  beta: { sample_sizes: [100, 200], trials: 10 }
  paper: { sample_sizes: [100, 720], trials: 10 }
  small_shift: null

dimension:
  gaussian_6: &small { sample_sizes: [100, 200], trials: 10 }
  embedded_16: *small
  gaussian_2: null
  gaussian_4: null
  gaussian_8: null
  gaussian_12: null
  gaussian_16: null
  beta_2: null
  beta_4: null
  beta_6: null
  beta_8: null
  beta_12: null
  beta_16: null
  embedded_4: null
  embedded_8: null

rivals:
  paper: { trials: 10 }
  skewed: null
  fukunaga: null

tuning:
  paper: { lambdas: [0.1, 1, 10] }
  beta_8: null

accuracy:
  suite: { families: [checker], trials: 2 }
  ablation: { families: [checker], trials: 1 }
  same_distribution: null

growth:
  paper: { sample_sizes: [100, 200], trials: 2 }

information:
  tiny: { tasks: [normal_1], sample_sizes: [200], trials: 1 }
  czyz: null
  czyz_peers: null
  second_suite: null
  sharp: null
  published_20: null
  published_100: null
  conditional: null
  conditionally_independent: null
  checkered: null
  independent: null
  mixtures: null
  label_noise: null

real_rows:
  estimates: { problems: [Computers_linear], sample_sizes: [400], trials: 1 }
  expert: { problems: [Computers_linear], sample_sizes: [400] }
  oracle: { problems: [Computers_linear], sample_sizes: [400], trials: 20 }

new_rows:
  ratios: { problems: [checker], contenders: [boosted_ratio, ulsif] }

power:
  tests: { problems: [wider_cluster], contenders: [permutation_test], trials: 4 }

calibration:
  false_warnings: { problems: [continuous], trials: 4 }
  false_alarms: null
  true_alarms: { trials: 2 }

explanation:
  planted: null
  interaction: null
  derived_and_real: { problems: [broken_total], trials: 1 }
  none: { trials: 2 }

guards:
  independent: null
  dependent: { problems: [oversampled], trials: 3 }
  public: null

given:
  estimates: { problems: [linear_shift], sample_sizes: [600], trials: 1 }
  level: { problems: [linear_none], sample_sizes: [400], trials: 2 }
  level_of_large_tables: null
  power: null
  breaking: null

many:
  level: { problems: [steady], trials: 1 }
  level_in_full: null
  dating: null
  peers: { problems: [new_mean], contenders: [column_tests], trials: 2 }
  candidates: { problems: [like_candidates], trials: 1 }
