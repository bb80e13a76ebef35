# Target: claims. Each reading of the paper lists the keys of config.yaml that it changes.
# Those that change only the weights or the fit reuse the paper's trials.
readings:
  ours: {}
  small_shift: { scenario: small_shift }
  split: { protocol: split }
  rho_0.01: { rho: 0.01 }
  rho_0: { rho: 0 }
  one_sided: { bias_constraint: one_sided }
  plugin_reversed: { judged_plugin: plugin_reversed }
