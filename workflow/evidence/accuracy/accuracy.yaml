# Target: accuracy. The library's default estimator against its peers.
# catalogue.py names the families, and ../contenders.py the estimators.
accuracy:
  suite:
    families:
      [paper, shift, "null", scale, lognormal, banana, student, mixture, checker, rotated_lognormal,
       rotated_banana, rotated_checker, manifold, unequal, rotated_skew, ripple, cascade, sparse,
       clusters, shell, interaction, spiral, steps, rotated_steps, smooth_terms, records,
       rotated_laplace, volatility, rotated_volatility, heavy_clusters, parity, swirl, needles,
       wide_banana, composition, counts, mixed_sources, latent_factors, regression, phases, cells,
       hotspots, tail_dependence, answers, selection, directions, contamination, rotated_failures]
    contenders: [auto, paper, plugin, boosted, divergence, infomeasure,
                 bernstein, mst, ensemble_plugin, gaussian]
    trials: 20
    batch_size: 20
  ablation: # the paper's family, and for each part the one on which it had been seen to matter most
    families:
      [paper, rotated_lognormal, shell, spiral, steps, rotated_steps, smooth_terms, heavy_clusters,
       wide_banana, regression, cells, answers]
    contenders: [ablation]
    trials: 20
    batch_size: 20
  same_distribution: # how often the test rejects when it should not
    families: ["null"]
    contenders: [auto]
    trials: 200
    batch_size: 100

# The default estimator in the paper's experiment, at each N.
growth:
  paper:
    title: The paper's Gaussians
    trials: 20
    batch_size: 20

# What `smoke: true` changes, for tests.
smoke:
  accuracy:
    suite: { families: [checker], trials: 2 }
    ablation: { families: [checker], trials: 1 }
    same_distribution: null
  growth:
    paper: { sample_sizes: [100, 200], trials: 2 }
