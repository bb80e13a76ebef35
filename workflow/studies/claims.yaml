# Target: claims. Each reading of the paper lists the keys of config.yaml that it changes.
# Those that change only the weights or the fit reuse the paper's trials.
readings:
  ours: { title: Our reading }
  small_shift: { title: Smaller shift, scenario: small_shift }
  split: { title: N points in all, protocol: split }
  rho_0.01: { title: Ridge 0.01, rho: 0.01 }
  rho_0: { title: No ridge, rho: 0 }
  one_sided: { title: One-sided constraints, bias_constraint: one_sided }
  plugin_reversed: { title: Plug-in reversed, judged_plugin: plugin_reversed }
  plugin_k_20: { title: Plug-in with k = 20, plugin_k: 20 }
  plugin_k_20_reversed: { title: "Reversed, with k = 20", plugin_k: 20, judged_plugin: plugin_reversed }

# What `smoke: true` changes, for tests.
smoke:
  readings: { plugin_k_20: null, plugin_k_20_reversed: null }
