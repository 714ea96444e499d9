version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable: [depguard, errorlint, forbidigo, gocognit, gocritic, misspell, nilerr, revive, unconvert, unparam]
  settings:
    depguard:
      rules:
        kernels:
          files: ["**/kernels/**", "**/internal/csr/**", "!$test"]
          deny:
            - { pkg: github.com/qmdgraph/qmdgraph/formats, desc: "imports point one way: formats -> kernels" }
            - { pkg: github.com/qmdgraph/qmdgraph/internal/files, desc: kernels touch no files }
            - { pkg: github.com/qmdgraph/qmdgraph/internal/report, desc: kernels do not print }
            - { pkg: runtime/cgo, desc: kernels are pure Go }
            - { pkg: log, desc: kernels do not print }
        ground:
          files: ["${config-path}/internal/**", "!${config-path}/internal/jobs/**"]
          list-mode: lax
          allow: # the types that kernels share
            - github.com/qmdgraph/qmdgraph/kernels/comm
            - github.com/qmdgraph/qmdgraph/kernels/molecule
            - github.com/qmdgraph/qmdgraph/kernels/sparse
            - github.com/qmdgraph/qmdgraph/kernels/table
          deny:
            - { pkg: github.com/qmdgraph/qmdgraph/kernels/, desc: "what needs a kernel belongs in internal/jobs" }
            - { pkg: github.com/qmdgraph/qmdgraph/formats, desc: "what needs a format belongs in internal/jobs" }
            - { pkg: github.com/qmdgraph/qmdgraph/internal/jobs, desc: "imports point one way: jobs -> the ground" }
        below-the-jobs:
          files: ["${config-path}/kernels/**", "${config-path}/formats/**"]
          deny:
            - { pkg: github.com/qmdgraph/qmdgraph/internal/jobs, desc: "imports point one way: jobs -> formats" }
        below-the-interfaces:
          files: ["${config-path}/kernels/**", "${config-path}/formats/**", "${config-path}/internal/**"]
          deny:
            - { pkg: github.com/qmdgraph/qmdgraph/capi, desc: "imports point one way: capi -> jobs" }
            - { pkg: github.com/qmdgraph/qmdgraph/cmd, desc: "imports point one way: cmd -> jobs" }
            - { pkg: github.com/qmdgraph/qmdgraph/notebooks, desc: "imports point one way: notebooks -> jobs" }
    forbidigo:
      forbid:
        - { pattern: '^(fmt\.Print.*|print|println|os\.Exit)$', msg: a library neither prints nor exits }
    gocognit:
      min-complexity: 35
  exclusions:
    presets: [std-error-handling]
    rules:
      - { path: ^capi/, text: var-naming } # exports are named after their C functions
      - { path: '^bench/|^cmd/|^notebooks/kernel/|^examples/|example_test\.go$', linters: [forbidigo] }
      - { path: /generate/, text: dot.imports } # avo is written to be read as assembly
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/qmdgraph/qmdgraph]
