# The experiment of Wisler, Moon and Berisha (2018), section IV. docs/config.md has the limits.

# With the scenario's name, N and the trial's number, this fixes every random draw.
seed: 1

# The values of N.
sample_sizes: [100, 193, 373, 720, 1389, 2683, 5179, 10000]

# Monte Carlo trials at each N.
trials: 1000

# Trials in one job, or "auto" to follow N. It never changes a result.
batch_size: auto

# Which of the scenarios below to run.
scenario: paper

# Pairs of distributions in d dimensions.
# gaussian: mean mu in every coordinate, covariance beta^|i - j|.
# bounded: the same mean and covariance, with a compact support.
# beta: independent Beta(a, b) coordinates.
# docs/benchmark.md shows how to use scipy.stats or a file of your own, and unequal priors.
scenarios:
  paper:
    family: gaussian
    d: 10
    f0: { mu: 0, beta: 0.8 }
    f1: { mu: 1, beta: 0.9 }
  small_shift: # mu = sqrt(1/d), from a table that is commented out in the paper's source
    family: gaussian
    d: 10
    f0: { mu: 0, beta: 0.8 }
    f1: { mu: 0.31622776601683794, beta: 0.9 }
  beta: # compact support, as the paper's theorem assumes
    family: beta
    d: 6
    f0: { a: 4.5, b: 5.5 }
    f1: { a: 5.5, b: 4.5 }
  fukunaga: # the I-Λ data of Fukunaga's textbook, whose published Bayes error is 0.019
    d: 8
    f0: { scipy: norm }
    f1:
      scipy: multivariate_normal
      mean: [3.86, 3.10, 0.84, 0.84, 1.64, 1.08, 0.26, 0.01]
      cov: [8.41, 12.06, 0.12, 0.22, 1.49, 1.77, 0.35, 2.73] # the diagonal

# held_out: N training points and N held-out points. split: N in all, half of them held out.
protocol: held_out

# The k of the k-NN classifiers whose error rates are the basis. Odd, and including 1.
ks: [1, 3, 5, 7, 9]

# Subsample sizes as fractions of N: twelve, log-spaced from 0.05 to 0.5.
fractions: [0.05, 0.06164234, 0.07599555, 0.09369087, 0.11550649, 0.14240179,
            0.17555959, 0.21643806, 0.26683496, 0.32896661, 0.40556542, 0.5]

# The neighbour that the plug-in uses, or null for no plug-in.
plugin_k: 3

# The keys below act on stored trials: changing them runs none again.

# What to estimate. One that is not symmetric, such as kl, adds trials for each class's error rates.
functionals: [hellinger2]

# One relaxed ensemble for each λ. A larger λ gives less bias and more variance.
lambdas: [0.1, 1]

# The ridge in the fit of H² to the basis. The paper gives none; this is our choice.
rho: 1.0e-4

# two_sided bounds the size of each bias term. one_sided is the constraint as printed.
bias_constraint: two_sided

# The plug-in that the claims are judged against: plugin (f0, f1) or plugin_reversed (f1, f0).
judged_plugin: plugin

# Estimators beyond the paper's figures: any of exact_weights, whole_member, exact_averaging,
# whitened, leave_one_out, leave_one_out_steps, rivals and auto. All but the first two add trials of
# their own. Yours go under `estimators`.
extra_estimators: []
