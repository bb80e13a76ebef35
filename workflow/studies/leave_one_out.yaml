# Target: leave_one_out. What each step from the paper's ensemble to its best form earns.
# The scenarios of the study `rivals`.
leave_one_out:
  paper: { title: The paper's Gaussians, trials: 300 }
  skewed: { title: Skewed Betas, scenario: skewed, trials: 300 }
  fukunaga:
    title: Fukunaga's I-Λ data
    scenario: fukunaga
    sample_sizes: [100, 193, 373, 720, 1389, 2683]
    trials: 300

# What `smoke: true` changes, for tests.
smoke:
  leave_one_out:
    paper: { trials: 10 }
    skewed: null
    fukunaga: null
