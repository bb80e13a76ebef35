# A description is what the error message offers as "Allowed". What is `verbatim` goes to a user's
# code, so its lists keep their order.
$schema: https://json-schema.org/draft/2020-12/schema

type: object
additionalProperties: false
required: [seed, sample_sizes, trials, batch_size, scenario, scenarios, protocol, ks, fractions,
           plugin_k, lambdas, rho, bias_constraint, judged_plugin, extra_estimators]
properties:
  <<: &settings
    seed: &seed
      description: a whole number from 0 to 10^18
      type: integer
      minimum: 0
      maximum: 1000000000000000000
    sample_sizes: &sample_sizes
      description: a list of 1 to 100 different whole numbers from 10 to 10000000
      <<: &set { type: array, minItems: 1, maxItems: 100, uniqueItems: true }
      items: { type: integer, minimum: 10, maximum: 10000000 }
    trials: &trials
      description: a whole number from 1 to 1000000
      type: integer
      minimum: 1
      maximum: 1000000
    batch_size: &batch_size
      description: auto, or a whole number from 1 to 1000000
      type: [integer, string]
      pattern: ^auto\Z
      minimum: 1
      maximum: 1000000
    scenario:
      description: the name of an entry of scenarios
      type: string
    protocol:
      enum: [held_out, split]
    ks:
      description: a list of different odd numbers from 1 to 99, including 1
      <<: *set
      items: { type: integer, minimum: 1, maximum: 99, not: { type: integer, multipleOf: 2 } }
      contains: { const: 1 }
    fractions:
      description: a list of 1 to 100 different numbers above 0 and at most 1
      <<: *set
      items: { type: number, exclusiveMinimum: 0, maximum: 1 }
    plugin_k:
      description: a whole number from 1 to 99, or null for no plug-in
      type: [integer, "null"]
      minimum: 1
      maximum: 99
    weights_d: &dimension
      description: a whole number from 1 to 1000
      type: integer
      minimum: 1
      maximum: 1000
    lambdas:
      description: a list of 1 to 100 different numbers above 0 and at most 1000000
      <<: *set
      items: { type: number, exclusiveMinimum: 0, maximum: 1000000 }
    rho:
      description: a number from 0 to 1000000
      type: number
      minimum: 0
      maximum: 1000000
    bias_constraint:
      enum: [two_sided, one_sided]
    judged_plugin:
      enum: [plugin, plugin_reversed]
    extra_estimators:
      description: >-
        a list of any of exact_weights, whole_member, exact_averaging, whitened, leave_one_out,
        leave_one_out_steps, rivals and auto, each once
      type: array
      uniqueItems: true
      items:
        enum: [exact_weights, whole_member, exact_averaging, whitened, leave_one_out,
               leave_one_out_steps, rivals, auto]
    functionals:
      description: >-
        a list of any of hellinger2, total_variation, jensen_shannon, kl, bhattacharyya,
        henze_penrose, bayes_error, and renyi_ORDER with an order between 0 and 1, each once
      <<: *set
      items:
        type: string
        pattern: ^(hellinger2|total_variation|jensen_shannon|kl|bhattacharyya|henze_penrose|bayes_error|renyi_0\.[0-9]*[1-9][0-9]*)\Z
    precision:
      description: a relative error above 0 and below 1, such as 0.05, or null for none
      type: [number, "null"]
      exclusiveMinimum: 0
      exclusiveMaximum: 1
    significance: &significance
      description: the level at which p-values are scored, above 0 and below 1
      type: number
      exclusiveMinimum: 0
      exclusiveMaximum: 1
    title: &text
      description: a text of 1 to 100 characters, in quotes if it is a number
      type: string
      minLength: 1
      maxLength: 100
    estimators:
      description: a mapping from names to estimators
      type: object
      propertyNames: &name
        description: a name of up to 40 letters, digits and . _ + -, starting with a letter
        type: string
        pattern: ^[A-Za-z][A-Za-z0-9._+-]{0,39}\Z
      additionalProperties:
        description: a mapping with python or command, or null to skip the estimator
        type: [object, "null"]
        additionalProperties: false
        properties:
          python: &python
            description: a Python file and a function in it, as in "mine.py:kde"; or a module, as in "mine.fits:kde"
            type: string
            pattern: ^(.+\.py|\w+(\.\w+)*):[^\W\d]\w*\Z
          command:
            description: a command line with {x0} and {x1}, and any of {functional} and {seed}
            type: string
          options: &options
            description: a mapping from names to values
            type: object
            verbatim: true
          files: &files
            description: a list of paths
            type: array
            items: { type: string }
          packages: &packages
            description: a list of names of installed packages
            type: array
            items: { type: string }
          seconds:
            description: about the seconds that one trial takes, above 0 and at most 1000000
            type: number
            exclusiveMinimum: 0
            maximum: 1000000
          timeout:
            description: the seconds that one trial may take, above 0 and at most 1000000
            type: number
            exclusiveMinimum: 0
            maximum: 1000000
          label: *text
          math:
            description: true if the label has formulas between dollar signs, or false
            type: boolean
          color:
            description: a colour in quotes, as in "#EE3377"
            type: string
            pattern: ^#[0-9A-Fa-f]{6}\Z
          marker:
            enum: [o, s, D, d, p, P, h, H, X, v, "^", "<", ">", "*"]

  figure:
    description: a mapping with any of width, caption and estimators
    type: object
    additionalProperties: false
    properties:
      width:
        description: a number of inches from 3 to 20
        type: number
        minimum: 3
        maximum: 20
      caption:
        description: true or false
        type: boolean

      estimators:
        description: a list of different names from the summary, such as [mine, ensemble_1, plugin]
        <<: *set
        items: { type: string }
  own_problems:
    description: a mapping from names to problems
    type: object
    propertyNames: *name
    additionalProperties:
      description: a mapping with python, or null to skip the problem
      type: [object, "null"]
      additionalProperties: false
      required: [python]
      properties:
        python: *python
        options: *options
        files: *files
        packages: *packages
        functionals:
          description: a list of the names of the quantities that estimators are asked for
          <<: *set
          items: *name
        group: *text
        title: *text

  scenarios:
    description: a mapping from names to scenarios
    type: object
    propertyNames: *name
    additionalProperties:
      description: a mapping with the keys d, f0 and f1
      type: object
      additionalProperties: false
      required: [d, f0, f1]
      properties:
        family:
          enum: [gaussian, bounded, beta]
        d: *dimension
        columns: *dimension
        prior:
          description: the chance that a point is from f1, from 0.01 to 0.99
          type: number
          minimum: 0.01
          maximum: 0.99
        f0: &distribution
          if: { type: object, anyOf: [{ required: [scipy] }, { required: [python] }] }
          then:
            properties:
              scipy: { description: the name of a distribution in scipy.stats, type: string }
              python: *python
              files: *files
            additionalProperties: { verbatim: true }
          else:
            description: a mapping with mu and beta for a gaussian or a bounded, or a and b for a beta; or with scipy or python
            type: object
            additionalProperties: false
            properties:
              mu:
                description: a number from -1000000 to 1000000
                type: number
                minimum: -1000000
                maximum: 1000000
              beta:
                description: a number strictly between -1 and 1
                type: number
                exclusiveMinimum: -1
                exclusiveMaximum: 1
              a: &shape
                description: a number from 0.5 to 1000
                type: number
                minimum: 0.5
                maximum: 1000
              b: *shape
        f1: *distribution

  smoke:
    description: true for every study at a tiny size, or false
    type: boolean

# Each study says in its .smk file which of these its own key holds.
$defs:
  scenario_study: &study
    description: a mapping from names to changed settings
    type: object
    propertyNames: *name
    additionalProperties:
      description: a mapping of the settings to change, {} for none, or null to skip the entry
      type: [object, "null"]
      additionalProperties: false
      properties: *settings
  sweep_study:
    <<: *study
    additionalProperties:
      description: a mapping with key and values, or null to skip the sweep
      type: [object, "null"]
      additionalProperties: false
      required: [key, values]
      properties:
        <<: *settings
        key:
          description: a config key, with dots between its levels, as in scenarios.paper.f1.mu
          type: string
          pattern: ^(?!(figure|sweeps|own_problems|smoke)(\.|\Z)).
        values:
          description: a list of 1 to 100 different values
          <<: *set
          verbatim: true
  listing_study:
    <<: *study
    additionalProperties:
      description: a mapping with problems and contenders, or null to skip the entry
      type: [object, "null"]
      additionalProperties: false
      properties:
        seed: *seed
        trials: *trials
        batch_size: *batch_size
        sample_sizes: *sample_sizes
        significance: *significance
        problems: &names
          description: a list of different names
          <<: *set
          items: *name
        groups: { description: a list of groups of problems, <<: *set, items: { type: string } }
        contenders: *names
