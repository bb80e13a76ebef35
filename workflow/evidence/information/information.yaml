# Target: information. Mutual information and the Bayes error against their peers.
# catalogue.py names the tasks, and ../contenders.py the estimators.
information:
  czyz:
    tasks:
      [normal_1, dense_2, dense_3, dense_5, dense_25, dense_50, pairs_2, pairs_3, pairs_5, pairs_25,
       uniform_1, additive_narrow, additive_wide, bimodal_1, wiggly_1, half_cube_1, swiss_roll,
       uniform_3, uniform_5, uniform_25, half_cube_3, half_cube_5, half_cube_25, student_1_df1,
       student_2_df1, student_2_df2, student_3_df2, student_3_df3, student_5_df2, student_5_df3,
       asinh_student_1_df1, asinh_student_2_df1, asinh_student_3_df2, asinh_student_5_df2, spiral_3,
       spiral_5, spiral_25, spiral_uniform_3, spiral_uniform_5, spiral_uniform_25]
    sample_sizes: [10000]
    trials: 20
    batch_size: 20
  second_suite:
    tasks:
      [letter_x, letters_ai, galaxy, waves, concentric_3_of_5, concentric_5_of_5, concentric_25_of_5,
       concentric_3_of_10, concentric_5_of_10, inliers_5_20, inliers_5_50, inliers_25_20, inliers_25_50]
    sample_sizes: [5000]
    trials: 20
    batch_size: 20
  sharp:
    tasks: [copy_in_a_tenth, copy_among_5, curve_in_a_fifth, shared_zero, shared_gap_among_5]
    sample_sizes: [1000]
    trials: 20
    batch_size: 20
  published_20:
    tasks: [mukherjee_1_d20, mukherjee_2_d20]
    sample_sizes: [5000]
    trials: 20
    batch_size: 20
  conditional:
    tasks:
      [linear_cause, curved_cause, spread_cause, warped_cause, tight_cause, site_cause, added_feature,
       shared_counts, turning_sign, common_effect, parity_effect, class_and_number, several_columns]
    sample_sizes: [1000]
    trials: 20
    batch_size: 20
  conditionally_independent:
    tasks:
      [linear_cause_alone, curved_cause_alone, spread_cause_alone, warped_cause_alone,
       tight_cause_alone, site_cause_alone, idle_feature, separate_counts]
    sample_sizes: [1000]
    trials: 25
    batch_size: 25
  checkered: # conditionally independent too, in a pattern that gets too fine to learn
    tasks: [checkered_3, checkered_6, checkered_20]
    sample_sizes: [1000]
    trials: 50
    batch_size: 50
  independent: # how often the interval holds 0
    tasks:
      [independent_1, independent_dense_5, independent_cauchy_2, independent_classes]
    sample_sizes: [1000]
    trials: 50
    batch_size: 50
  mixtures:
    tasks:
      [shifted_3, shifted_20, shaped_5, shaped_20, student_10, clustered_4, clustered_12,
       lognormal_8, padded_6, hidden_5, bent_7, swirled_15]
    sample_sizes: [4000]
    trials: 20
    batch_size: 20
  label_noise:
    tasks:
      [digits_10, digits_30, digits_60, breast_cancer_10, breast_cancer_30, breast_cancer_60,
       wine_10, wine_30, wine_60]
    sample_sizes: [1000] # only a label, as each table is used whole
    trials: 20
    batch_size: 20

# What `smoke: true` changes, for tests.
smoke:
  information:
    tiny: { tasks: [normal_1], sample_sizes: [200], trials: 1 }
    czyz: null
    second_suite: null
    sharp: null
    published_20: null
    conditional: null
    conditionally_independent: null
    checkered: null
    independent: null
    mixtures: null
    label_noise: null
