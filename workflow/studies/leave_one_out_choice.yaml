# Target: leave_one_out_choice. The λ and the ridge of the estimator leave_one_out.
scenarios:
  # These are used for nothing but the choice. They differ in dimension, geometry, tails and overlap.
  choice_correlated: { family: gaussian, d: 7, f0: { mu: 0, beta: 0.5 }, f1: { mu: 0.7, beta: 0.75 } }
  choice_opposed: { family: bounded, d: 13, f0: { mu: 0, beta: 0.3 }, f1: { mu: 0.3, beta: -0.2 } }
  choice_faint: { family: gaussian, d: 9, f0: { mu: 0, beta: 0.6 }, f1: { mu: 0.5, beta: 0.6 } }
  choice_far: { family: beta, d: 5, f0: { a: 3, b: 6 }, f1: { a: 5, b: 4 } }
  choice_heavy: { d: 6, f0: { scipy: t, df: 5 }, f1: { scipy: t, df: 5, loc: 0.6, scale: 1.3 } }
  choice_skewed: { d: 11, f0: { scipy: gamma, a: 4 }, f1: { scipy: gamma, a: 4, scale: 1.3 } }

leave_one_out_choice:
  correlated: &choice
    scenario: choice_correlated
    sample_sizes: [100, 400, 1600, 6400]
    trials: 100
    plugin_k: null
    lambdas: [0.3, 1, 3, 10, 30]
  opposed: { <<: *choice, scenario: choice_opposed }
  faint: { <<: *choice, scenario: choice_faint }
  far: { <<: *choice, scenario: choice_far }
  heavy: { <<: *choice, scenario: choice_heavy }
  skewed: { <<: *choice, scenario: choice_skewed }

# What `smoke: true` changes, for tests.
smoke:
  leave_one_out_choice:
    correlated: { sample_sizes: [100, 200], trials: 10, lambdas: [1, 3] }
    opposed: null
    faint: null
    far: null
    heavy: null
    skewed: null
