# Target: rivals. The other families of estimator that the paper names, on the same trials.
scenarios:
  skewed: # far from Gaussian; b is solved for the paper's H² of 0.380
    family: beta
    d: 6
    f0: { a: 2, b: 20 }
    f1: { a: 2, b: 11.13 }

rivals:
  paper: { title: The paper's Gaussians, trials: 100 }
  skewed: { title: Skewed Betas, scenario: skewed, trials: 100 }
  fukunaga: # its truths.csv is an outside check of how the truths are computed
    title: Fukunaga's I-Λ data
    scenario: fukunaga
    functionals: [hellinger2, bayes_error]
    sample_sizes: [100, 193, 373, 720, 1389, 2683]
    trials: 100

# What `smoke: true` changes, for tests.
smoke:
  rivals:
    paper: { trials: 10 }
    skewed: null
    fukunaga: null
