# Target: rate. Does the MSE come to fall as 1/N?
rate:
  beta:
    title: Betas
    scenario: beta
    sample_sizes: [1000, 2000, 4000, 8000, 16000, 32000, 64000, 128000]
    trials: 200
  paper:
    title: The paper's Gaussians
    sample_sizes: [1389, 2683, 5179, 10000, 20000, 40000, 80000, 160000]
    trials: 100
  small_shift: # to see whether its plug-in crosses the truth
    title: Gaussians with a smaller shift
    scenario: small_shift
    sample_sizes: [1389, 2683, 5179, 10000, 20000, 40000, 80000]
    trials: 100

# What `smoke: true` changes, for tests.
smoke:
  scenarios:
    beta: { d: 2 } # its quantiles are slow, and the truths need d million of them
  rate:
    beta: { sample_sizes: [100, 200], trials: 10 }
    paper: { sample_sizes: [100, 720], trials: 10 }
    small_shift: null
