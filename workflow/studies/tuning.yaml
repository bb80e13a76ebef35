# Target: tuning. Should λ grow with N? These reuse the trials of the paper's run, and of beta_8.
tuning:
  paper:
    title: the paper's Gaussians
    lambdas: &grid [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]
  beta_8:
    title: Betas, d = 8
    scenario: beta_8
    sample_sizes: [125, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000]
    trials: 300
    plugin_k: null
    lambdas: *grid

# What `smoke: true` changes, for tests.
smoke:
  tuning:
    paper: { lambdas: [0.1, 1, 10] }
    beta_8: null
