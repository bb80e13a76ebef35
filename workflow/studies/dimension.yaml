# Target: dimension. Does the MSE fall as 1/N whatever the dimension, and if not, why not?
# Four families cross two causes: Gaussian or bounded, and correlated or round.
# In every scenario the shift is solved, to three decimals, for the paper's H² of 0.380.
scenarios:
  # The paper's covariances. They carry more of the difference as d grows, and the means less.
  gaussian_2: { family: gaussian, d: 2, f0: &f0 { mu: 0, beta: 0.8 }, f1: { mu: 1.82, beta: 0.9 } }
  gaussian_4: { family: gaussian, d: 4, f0: *f0, f1: &f1_4 { mu: 1.584, beta: 0.9 } }
  gaussian_6: { family: gaussian, d: 6, f0: *f0, f1: { mu: 1.376, beta: 0.9 } }
  gaussian_8: { family: gaussian, d: 8, f0: *f0, f1: { mu: 1.184, beta: 0.9 } }
  gaussian_12: { family: gaussian, d: 12, f0: *f0, f1: { mu: 0.815, beta: 0.9 } }
  gaussian_16: { family: gaussian, d: 16, f0: *f0, f1: { mu: 0.361, beta: 0.9 } }
  # Round Gaussians: a plain shift of independent coordinates.
  round_2: { family: gaussian, d: 2, f0: &round { mu: 0, beta: 0 }, f1: { mu: 1.382, beta: 0 } }
  round_4: { family: gaussian, d: 4, f0: *round, f1: { mu: 0.977, beta: 0 } }
  round_6: { family: gaussian, d: 6, f0: *round, f1: { mu: 0.798, beta: 0 } }
  round_8: { family: gaussian, d: 8, f0: *round, f1: { mu: 0.691, beta: 0 } }
  round_12: { family: gaussian, d: 12, f0: *round, f1: { mu: 0.564, beta: 0 } }
  round_16: { family: gaussian, d: 16, f0: *round, f1: { mu: 0.489, beta: 0 } }
  # Bounded and smooth, with the paper's covariances. At d = 16 those alone give an H² of 0.40, so
  # that scenario takes the mean of gaussian_16, and its beta is solved instead.
  bounded_2: { family: bounded, d: 2, f0: *f0, f1: { mu: 1.785, beta: 0.9 } }
  bounded_4: { family: bounded, d: 4, f0: *f0, f1: { mu: 1.541, beta: 0.9 } }
  bounded_6: { family: bounded, d: 6, f0: *f0, f1: { mu: 1.32, beta: 0.9 } }
  bounded_8: { family: bounded, d: 8, f0: *f0, f1: { mu: 1.108, beta: 0.9 } }
  bounded_12: { family: bounded, d: 12, f0: *f0, f1: { mu: 0.671, beta: 0.9 } }
  bounded_16: { family: bounded, d: 16, f0: *f0, f1: { mu: 0.361, beta: 0.8951 } }
  # Bounded and round. With a + b = 20 each has the d/2 derivatives that the theorem needs.
  beta_2: { family: beta, d: 2, f0: { a: 8.497, b: 11.503 }, f1: { a: 11.503, b: 8.497 } }
  beta_4: { family: beta, d: 4, f0: { a: 8.936, b: 11.064 }, f1: { a: 11.064, b: 8.936 } }
  beta_6: { family: beta, d: 6, f0: { a: 9.131, b: 10.869 }, f1: { a: 10.869, b: 9.131 } }
  beta_8: { family: beta, d: 8, f0: { a: 9.247, b: 10.753 }, f1: { a: 10.753, b: 9.247 } }
  beta_12: { family: beta, d: 12, f0: { a: 9.385, b: 10.615 }, f1: { a: 10.615, b: 9.385 } }
  beta_16: { family: beta, d: 16, f0: { a: 9.467, b: 10.533 }, f1: { a: 10.533, b: 9.467 } }
  # gaussian_4, bent into 16 columns.
  embedded: { family: gaussian, d: 4, columns: 16, f0: *f0, f1: *f1_4 }

dimension:
  gaussian_2: &run
    scenario: gaussian_2
    sample_sizes: [125, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000]
    trials: 300 # fixed before the run
    plugin_k: null # no question here is about the plug-in, and its searches are costly
  gaussian_4: { <<: *run, scenario: gaussian_4 }
  gaussian_6: { <<: *run, scenario: gaussian_6 }
  gaussian_8: { <<: *run, scenario: gaussian_8 }
  gaussian_12: { <<: *run, scenario: gaussian_12, extra_estimators: [whitened] }
  gaussian_16: { <<: *run, scenario: gaussian_16 }
  round_2: { <<: *run, scenario: round_2 }
  round_4: { <<: *run, scenario: round_4 }
  round_6: { <<: *run, scenario: round_6 }
  round_8: { <<: *run, scenario: round_8 }
  round_12: { <<: *run, scenario: round_12 }
  round_16: { <<: *run, scenario: round_16 }
  bounded_2: { <<: *run, scenario: bounded_2 }
  bounded_4: { <<: *run, scenario: bounded_4 }
  bounded_6: { <<: *run, scenario: bounded_6 }
  bounded_8: { <<: *run, scenario: bounded_8 }
  bounded_12: { <<: *run, scenario: bounded_12, extra_estimators: [whitened] }
  bounded_16: { <<: *run, scenario: bounded_16 }
  beta_2: { <<: *run, scenario: beta_2 }
  beta_4: { <<: *run, scenario: beta_4 }
  beta_6: { <<: *run, scenario: beta_6 }
  beta_8: { <<: *run, scenario: beta_8 }
  beta_12: { <<: *run, scenario: beta_12 }
  # This count was set after a first 100 trials had left a verdict open, and it includes them.
  beta_16: { <<: *run, scenario: beta_16, trials: 800 }
  # The same trials, with the weights told the right d and two wrong ones.
  embedded_4: { <<: *run, scenario: embedded, weights_d: 4, trials: 100 }
  embedded_8: { <<: *run, scenario: embedded, weights_d: 8, trials: 100 }
  embedded_16: { <<: *run, scenario: embedded, weights_d: 16, trials: 100 }

# What `smoke: true` changes, for tests.
smoke:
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
    round_2: null
    round_4: null
    round_6: null
    round_8: null
    round_12: null
    round_16: null
    bounded_2: *small
    bounded_4: null
    bounded_6: null
    bounded_8: null
    bounded_12: null
    bounded_16: null
    embedded_4: null
    embedded_8: null
